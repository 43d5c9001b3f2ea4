import { Histogram } from '../../src/analysis/histogram.ts';
import type { ProtocolEvent } from '../../src/protocol/events.ts';
import { type Duration, fromSeconds, type Instant, toSeconds } from '../../src/time.ts';
import {
  type Packet,
  RECEPTION_LOSSES,
  type ReceptionLoss,
  SENDER_LOSSES,
  type SenderLoss,
  type Transmission,
} from '../channel/frame.ts';
import type { Scenario } from '../scenario/schema.ts';
import type { Observer } from '../world/observer.ts';
import type { World } from '../world/world.ts';
import { Digest } from './digest.ts';
import { ReplicaCount } from './replica-count.ts';
import { RequestTally } from './request-tally.ts';
import { type FlowFigures, type HostFigures, SUMMARY_FORMAT, type Summary } from './summary.ts';
import { Topology } from './topology.ts';

const DECISION_FIELDS = { replicate: 'replicate', drop: 'drop', 'hand-over': 'handOver' } as const;

/** Gathers the figures of summary.json. */
export class Metrics implements Observer {
  readonly replicas: ReplicaCount;
  private readonly topology = new Topology();
  private readonly warmup: Instant;
  private readonly digest = new Digest();
  private readonly requests: RequestTally;
  private readonly workload = new Histogram();
  private readonly decisions = { replicate: 0, drop: 0, handOver: 0 };
  private readonly drops = Object.fromEntries(
    [...RECEPTION_LOSSES, ...SENDER_LOSSES].map((reason) => [reason, 0]),
  ) as Summary['channel']['drops'];
  private readonly flows: FlowFigures[];
  private frames = 0;
  private acks = 0;
  private airtime: Duration = 0;

  constructor(private readonly scenario: Scenario) {
    this.warmup = fromSeconds(scenario.warmup);
    this.flows = scenario.traffic.map(() => ({ sent: 0, received: {} }));
    this.replicas = new ReplicaCount(scenario);
    this.requests = new RequestTally(this.warmup);
  }

  begin(world: World): void {
    this.topology.watch(world);
  }

  transmitted(frame: Transmission): void {
    if (!frame.isAck) this.digest.add(frame);
    if (frame.start < this.warmup) return;
    this.airtime += frame.end - frame.start;
    if (frame.isAck) this.acks++;
    else this.frames++;
    if (!frame.isAck && frame.packet.flow !== null) this.flows[frame.packet.flow]!.sent++;
  }

  received(frame: Transmission, node: number, _signalDbm: number, isDuplicate: boolean): void {
    const { flow } = frame.packet;
    if (flow === null || frame.isAck || isDuplicate || frame.start < this.warmup) return;
    const { received } = this.flows[flow]!;
    received[node] = (received[node] ?? 0) + 1;
  }

  lost(frame: Transmission, _node: number, reason: ReceptionLoss): void {
    if (!frame.isAck && frame.start >= this.warmup) this.drops[reason]++;
  }

  abandoned(now: Instant, _packet: Packet, reason: SenderLoss): void {
    if (now >= this.warmup) this.drops[reason]++;
  }

  reported(now: Instant, _node: number, event: ProtocolEvent): void {
    if ('name' in event && event.event !== 'request' && event.name !== this.scenario.content.name) return;
    if (event.event === 'acquired') this.replicas.change(now, 1);
    else if (event.event === 'released') this.replicas.change(now, -1);
    else if (event.event !== 'decision') this.requests.note(now, event);
    else if (now >= this.warmup) {
      this.decisions[DECISION_FIELDS[event.decision]]++;
      if (event.load !== null) this.workload.add(event.load);
    }
  }

  switched(): void {
    // A crash shows in the copies and requests that it ends.
  }

  summarise(end: Instant, complete: boolean, host: HostFigures): Summary {
    const { workload, frames, acks, drops } = this;
    return {
      format: SUMMARY_FORMAT,
      complete,
      endedAt: toSeconds(end),
      scenario: this.scenario,
      digest: this.digest.hex,
      requests: this.requests.figures,
      replicas: this.replicas.figures(end),
      decisions: this.decisions,
      workload: {
        mean: workload.mean,
        p25: workload.quantile(0.25),
        p50: workload.quantile(0.5),
        p75: workload.quantile(0.75),
      },
      topology: this.topology.figures,
      channel: { frames, acks, airtime: toSeconds(this.airtime), drops },
      traffic: this.flows,
      host,
    };
  }
}
