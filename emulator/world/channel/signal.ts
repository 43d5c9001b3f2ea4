/** What is on the air. A frame makes a signal at every radio that it reaches, so these objects are used again. */

import type { ReceptionLoss, Transmission } from './frame.ts';

/** One transmission at one radio. */
export class Signal {
  node = 0;
  /** The link's mean strength, and the factor by which fading changes this frame's power. */
  meanDbm = Number.NaN;
  gain = 1;
  /** Only with noise: the power, over that of the noise. */
  snr = 0;
  /** False if the radio is off or behind a partition, so that the signal has no effect on it. */
  arrives = false;
  /** The first thing that went wrong, and the frame that did it. */
  loss: ReceptionLoss | null = null;
  culprit: Transmission | null = null;
  /** Its neighbours in the list of the signals that are at the same radio. */
  previous: Signal | null = null;
  next: Signal | null = null;

  constructor(private readonly wave: Wave) {}

  get frame(): Transmission {
    return this.wave.frame!;
  }

  get strengthDbm(): number {
    return this.gain === 1 ? this.meanDbm : this.meanDbm + 10 * Math.log10(this.gain);
  }

  spoil(loss: ReceptionLoss, culprit: Transmission | null): void {
    if (this.loss !== null) return;
    this.loss = loss;
    this.culprit = culprit;
  }
}

/** One transmission at all the radios that it reaches. */
export class Wave {
  frame: Transmission | null = null;
  /** How many of `signals` are this frame's. */
  count = 0;
  readonly signals: Signal[] = [];
  /** To schedule for the frame's end. */
  readonly end: () => void;

  constructor(conclude: (wave: Wave) => void) {
    this.end = () => conclude(this);
  }

  begin(frame: Transmission): void {
    this.frame = frame;
    this.count = 0;
  }

  /** `obstacle` is what keeps the signal from the radio altogether. */
  add(node: number, meanDbm: number, obstacle: ReceptionLoss | null): Signal {
    if (this.count === this.signals.length) this.signals.push(new Signal(this));
    const signal = this.signals[this.count++]!;
    signal.node = node;
    signal.meanDbm = meanDbm;
    signal.gain = 1;
    signal.arrives = obstacle === null;
    signal.loss = obstacle;
    signal.culprit = null;
    return signal;
  }
}
