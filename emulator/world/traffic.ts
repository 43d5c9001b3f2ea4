/** Raw flows: frames that no agent reads, for loading the channel or measuring it. */
import { exponential, SeededRandom } from '../../src/random.ts';
import { type Duration, fromSeconds, MILLISECOND } from '../../src/time.ts';
import type { Packet, SenderLoss } from './channel/frame.ts';
import type { World } from './world.ts';

const PAUSE: Duration = 100 * MILLISECOND;

export class Traffic {
  private readonly payloads: Uint8Array[];
  private readonly saturatedFrom = new Map<number, number[]>();

  constructor(private readonly world: World) {
    const { traffic } = world.scenario;
    const zeros = new Uint8Array(traffic.reduce((most, { bytes }) => Math.max(most, bytes), 0));
    this.payloads = traffic.map(({ bytes }) => zeros.subarray(0, bytes));
  }

  begin(): void {
    const { scenario, scheduler } = this.world;
    scenario.traffic.forEach(({ from, rate }, flow) => {
      if (rate === 'saturated') {
        this.saturatedFrom.set(from, [...(this.saturatedFrom.get(from) ?? []), flow]);
        this.send(flow);
        return;
      }
      const random = new SeededRandom(scenario.seed, 'traffic', flow);
      let seconds = 0;
      const scheduleNext = (): void => {
        seconds += exponential(random, rate);
        if (seconds < scenario.duration) scheduler.at(fromSeconds(seconds), arrive);
      };
      const arrive = (): void => {
        this.send(flow);
        scheduleNext();
      };
      scheduleNext();
    });
  }

  /** A saturated flow always has one packet in its sender's queue. If a hotspot refuses that, it tries again shortly. */
  dequeued({ flow }: Packet, loss: SenderLoss | null): void {
    const { scenario, scheduler } = this.world;
    if (flow === null || scenario.traffic[flow]!.rate !== 'saturated') return;
    if (loss === 'not-associated' || loss === 'dtim-buffer-full')
      scheduler.at(scheduler.now + PAUSE, () => this.send(flow));
    else this.send(flow);
  }

  switchedOn(node: number): void {
    for (const flow of this.saturatedFrom.get(node) ?? []) this.send(flow);
  }

  private send(flow: number): void {
    const { scenario, channel } = this.world;
    const { from, to, rate } = scenario.traffic[flow]!;
    if (!channel.isOn(from)) return;
    channel.send(from, to === 'broadcast' ? null : to, this.payloads[flow]!, flow, rate !== 'saturated');
  }
}
