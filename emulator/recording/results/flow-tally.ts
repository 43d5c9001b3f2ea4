import type { Scenario } from '../../scenario/schema.ts';
import type { FlowFigures } from './summary.ts';

/** Counts the frames of raw flows. */
export class FlowTally {
  private readonly sentBy: Float64Array;
  /** By flow. A unicast has one receiver, which is far quicker to count than to look up. */
  private readonly delivered: Float64Array;
  private readonly heard: (FlowFigures['received'] | null)[];

  constructor(private readonly flows: Scenario['traffic']) {
    this.sentBy = new Float64Array(flows.length);
    this.delivered = new Float64Array(flows.length);
    this.heard = flows.map(({ to }) => (to === 'broadcast' ? {} : null));
  }

  get figures(): FlowFigures[] {
    return this.flows.map(({ to }, flow) => ({
      sent: this.sentBy[flow]!,
      received: this.delivered[flow]! > 0 ? { [to]: this.delivered[flow]! } : { ...this.heard[flow] },
    }));
  }

  sent(flow: number): void {
    this.sentBy[flow]!++;
  }

  received(flow: number, node: number): void {
    const heard = this.heard[flow];
    if (heard) heard[node] = (heard[node] ?? 0) + 1;
    else this.delivered[flow]!++;
  }
}
