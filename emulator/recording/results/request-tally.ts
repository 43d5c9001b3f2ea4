import { Histogram } from '../../../src/analysis/histogram.ts';
import type { ProtocolEvent } from '../../../src/protocol/ports/events.ts';
import { type Instant, toSeconds } from '../../../src/time.ts';
import { type Figure, type RequestFigures, ratio } from './summary.ts';

/** What became of the requests issued after the warm-up. */
export class RequestTally {
  private issued = 0;
  private failed = 0;
  /** Replicas whose content reached an asker, summed over requests. */
  private contents = 0;
  private offers = 0;
  private readonly latency = new Histogram();
  /** A map, since a program may give any reason, `constructor` included. */
  private readonly failures = new Map<string, number>();

  constructor(private readonly warmup: Instant) {}

  note(now: Instant, event: ProtocolEvent): void {
    // A guest may ask while the other agents are still starting, which counts as time 0.
    if (Math.max(0, now - ('age' in event ? event.age : 0)) < this.warmup) return;
    if (event.event === 'request') this.issued++;
    else if (event.event === 'content') this.contents++;
    else if (event.event === 'offered') this.offers++;
    else if (event.event === 'failed') this.fail(event.reason);
    // The fallback gets the user the content, but it is the search among the nodes that is being measured.
    else if (event.event === 'solved' && event.source === 'origin') this.fail('fell-back-to-origin');
    else if (event.event === 'solved') {
      this.latency.add(event.age);
      if (event.source === 'local') this.contents++;
    }
  }

  get figures(): RequestFigures {
    const { issued, failed, latency } = this;
    const solved = latency.count;
    const at = (share: number): Figure => (solved === 0 ? null : toSeconds(latency.quantile(share)!));
    return {
      issued,
      solved,
      failed,
      pending: issued - solved - failed,
      solvingRatio: ratio(solved, issued),
      redundancy: ratio(this.contents, solved),
      offers: this.offers,
      latency: {
        mean: solved === 0 ? null : toSeconds(latency.mean!),
        p25: at(0.25),
        p50: at(0.5),
        p75: at(0.75),
        p95: at(0.95),
        max: at(1),
      },
      failures: Object.fromEntries(this.failures),
    };
  }

  private fail(reason: string): void {
    this.failed++;
    this.failures.set(reason, (this.failures.get(reason) ?? 0) + 1);
  }
}
