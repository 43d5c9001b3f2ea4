/** The bar under the map: play, step, speed and the time slider. */
import { counted, decimal } from '../../../../src/text/format.ts';
import { printable } from '../../../../src/text/printable.ts';
import { SEARCH_SECONDS, type Setting } from '../answers.ts';
import type { Selection } from './address.ts';
import { byId, setPressed, setText } from './elements.ts';
import { MAX_SPEED_WITH_FRAMES, type Moment } from './moments.ts';
import { showFailure } from './notices.ts';
import { type Playback, SPEEDS } from './playback.ts';
import { ask } from './queries.ts';

const SLIDER_KEYS: Record<string, number> = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export class Transport {
  private readonly slider = byId<HTMLInputElement>('time');
  private readonly speeds = byId<HTMLSelectElement>('speed');
  private stepped = { t: -1, text: '' };
  /** Each step starts where the last one ended, however fast they are asked for. */
  private stepping = Promise.resolve();

  constructor(
    private readonly playback: Playback,
    private readonly setting: Setting,
    private readonly onChange: () => void,
  ) {
    const { slider, speeds } = this;
    slider.max = String(setting.duration);
    slider.addEventListener('input', () => this.seek(slider.valueAsNumber));
    slider.addEventListener('keydown', (event) => {
      const seconds = SLIDER_KEYS[event.key];
      if (seconds === undefined || event.altKey) return;
      event.preventDefault();
      this.seek(playback.t + seconds);
    });
    speeds.append(...SPEEDS.map((speed) => new Option(`${speed}×`, String(speed))));
    speeds.addEventListener('change', () => {
      playback.speed = Number(speeds.value);
      onChange();
    });
  }

  seek(t: number): void {
    this.playback.seek(t);
    this.onChange();
  }

  /** With a selection, only its events count. */
  step(direction: 'next' | 'previous', selection: Selection): void {
    const { playback } = this;
    playback.mode = 'paused';
    const move = async (): Promise<void> => {
      const row = await ask('step', { t: playback.t, direction, ...selection });
      if (row !== null) playback.pauseAt(row.t);
      const text = row
        ? `Node ${row.node}, ${row.event}: ${row.text}`
        : `No ${direction} event within ${SEARCH_SECONDS} s.`;
      this.stepped = { t: playback.t, text: printable(text) };
      this.onChange();
    };
    this.stepping = this.stepping.then(move).catch(showFailure);
  }

  refresh(moment: Moment | null): void {
    const { t, speed, pace, mode, isMoving, isLive } = this.playback;
    const clock = `${decimal(t, t === this.stepped.t || speed < 0.1 ? 6 : 3)} s`;
    this.slider.value = String(t);
    this.slider.setAttribute('aria-valuetext', clock);
    if (this.speeds.value !== String(speed)) this.speeds.value = String(speed);
    setText(byId('clock'), clock);
    setText(byId('play'), isMoving ? 'Pause' : 'Play');
    byId('live').hidden = !isLive;
    setPressed(byId('live'), mode === 'following');
    if (moment === null) return;
    const { stage, positions, item, copies, isPartial } = moment;
    const replicas = `${counted(copies.length, 'replica')}${item === undefined ? '' : ` of ${printable(item)}`}`;
    const census = `${counted(positions.length - stage.off.size, 'node')} on${this.setting.isUnmodified ? '' : ` · ${replicas}`}`;
    setText(
      byId('census'),
      positions.length > 0 ? census : isLive ? 'Waiting for the agents to start…' : 'The log holds no positions.',
    );
    let remark = isPartial ? 'Too much happens here to draw it all.' : '';
    if (pace > MAX_SPEED_WITH_FRAMES) remark = `Frames are drawn at up to ${MAX_SPEED_WITH_FRAMES}×.`;
    setText(byId('remark'), t === this.stepped.t ? this.stepped.text : remark);
  }
}
