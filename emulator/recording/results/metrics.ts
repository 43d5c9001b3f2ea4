import type { ActionEvent } from '../../../src/program/mail.ts';
import type { ProtocolEvent } from '../../../src/protocol/ports/events.ts';
import { type Duration, fromSeconds, type Instant, toSeconds } from '../../../src/time.ts';
import type { Contacts } from '../../mobility/contacts.ts';
import { actionsOf } from '../../scenario/actions.ts';
import { itemsOf, namesOf } from '../../scenario/items.ts';
import type { Scenario } from '../../scenario/schema.ts';
import {
  type Packet,
  RECEPTION_LOSSES,
  type ReceptionLoss,
  SENDER_LOSSES,
  type SenderLoss,
  type Transmission,
} from '../../world/channel/frame.ts';
import type { Observer } from '../../world/observer.ts';
import type { World } from '../../world/world.ts';
import { ActionTally } from './action-tally.ts';
import { DecisionTally } from './decision-tally.ts';
import { Digest } from './digest.ts';
import { FlowTally } from './flow-tally.ts';
import { ItemTally } from './item-tally.ts';
import { isProgram, type OwnCode } from './own-code.ts';
import { ReplicaCount } from './replica-count.ts';
import { RequestTally } from './request-tally.ts';
import { Storing } from './storing.ts';
import { type HostFigures, SUMMARY_FORMAT, type Summary } from './summary.ts';
import { Topology } from './topology.ts';

/** Gathers the figures of summary.json. */
export class Metrics implements Observer {
  readonly replicas: ReplicaCount;
  private readonly topology = new Topology();
  private readonly warmup: Instant;
  private readonly digest = new Digest();
  private readonly requests: RequestTally;
  private readonly decisions: DecisionTally;
  private readonly storing: Storing;
  private readonly drops = Object.fromEntries(
    [...RECEPTION_LOSSES, ...SENDER_LOSSES].map((reason) => [reason, 0]),
  ) as Summary['channel']['drops'];
  private readonly flows: FlowTally;
  private readonly names: Set<string>;
  private readonly items: ItemTally | null;
  private readonly actions: ActionTally;
  private readonly transfers = { deliveredBytes: 0, movedBytes: 0 };
  private contacts: Contacts | null = null;
  private frames = 0;
  private acks = 0;
  private airtime: Duration = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly ownCode?: OwnCode,
  ) {
    this.warmup = fromSeconds(scenario.warmup);
    this.flows = new FlowTally(scenario.traffic);
    this.decisions = new DecisionTally(scenario);
    this.storing = new Storing(scenario.nodes, this.warmup);
    this.replicas = new ReplicaCount(scenario);
    this.requests = new RequestTally(this.warmup);
    this.actions = new ActionTally(actionsOf(scenario));
    this.names = new Set(namesOf(scenario));
    this.items = scenario.items === undefined ? null : new ItemTally(itemsOf(scenario), this.warmup);
  }

  begin(world: World): void {
    this.contacts = world.field.contacts;
    this.topology.watch(world);
  }

  transmitted(frame: Transmission): void {
    const { isAck, packet } = frame;
    if (!isAck && packet.beacon === null) this.digest.add(frame);
    if (frame.start < this.warmup) return;
    this.airtime += frame.end - frame.start;
    if (isAck) this.acks++;
    else if (packet.beacon === null) this.frames++;
    if (!isAck && packet.flow !== null && packet.from === packet.source) this.flows.sent(packet.flow);
  }

  received(frame: Transmission, node: number, _signalDbm: number, isDuplicate: boolean): void {
    const { flow, destination } = frame.packet;
    if (flow === null || (destination ?? node) !== node || frame.isAck || isDuplicate || frame.start < this.warmup)
      return;
    this.flows.received(flow, node);
  }

  lost(frame: Transmission, _node: number, reason: ReceptionLoss): void {
    if (!frame.isAck && frame.start >= this.warmup) this.drops[reason]++;
  }

  abandoned(now: Instant, _packet: Packet, reason: SenderLoss): void {
    if (now >= this.warmup) this.drops[reason]++;
  }

  reported(now: Instant, node: number, event: ProtocolEvent | ActionEvent | { event: 'note' }): void {
    // A note's fields are whatever a user's program chose.
    if (event.event === 'note') return;
    if (event.event === 'acted') this.actions.note(now, event);
    if (event.event === 'action' || event.event === 'acted') return;
    if ('name' in event && event.event !== 'request' && !this.names.has(event.name)) return;
    this.items?.note(now, event);
    // Bytes count when they arrive, whenever they were asked for, so that they make a true rate.
    if (event.event === 'solved' && now >= this.warmup) this.transfers.deliveredBytes += event.bytes ?? 0;
    if (event.event === 'moved' && now >= this.warmup) this.transfers.movedBytes += event.bytes;
    if (event.event === 'acquired' || event.event === 'released') {
      const by = event.event === 'acquired' ? 1 : -1;
      this.replicas.change(now, by);
      this.storing.change(now, node, by);
    } else if (event.event === 'decision') {
      this.decisions.note(now, event.decision, event.load);
    } else {
      this.requests.note(now, event);
    }
  }

  switched(): void {
    // A crash shows in the copies and requests that it ends.
  }

  summarise(end: Instant, complete: boolean, host: HostFigures): Summary {
    const { frames, acks, drops, ownCode, contacts } = this;
    const summary: Summary = {
      format: SUMMARY_FORMAT,
      complete,
      endedAt: toSeconds(end),
      scenario: this.scenario,
      ...(ownCode && { ownCode }),
      digest: this.digest.hex,
      requests: this.requests.figures,
      transfers: { ...this.transfers },
      ...(this.items && { items: this.items.figures(end) }),
      ...(this.scenario.actions && { actions: this.actions.figures }),
      ...(contacts && {
        contacts: {
          inTrace: contacts.start.length,
          started: contacts.start.findLastIndex((start) => start < toSeconds(end)) + 1,
        },
      }),
      replicas: this.replicas.figures(end),
      ...this.decisions.figures,
      storing: this.storing.figures(end),
      topology: this.topology.figures,
      channel: { frames, acks, airtime: toSeconds(this.airtime), drops },
      traffic: this.flows.figures,
      host,
    };
    if (!isProgram(ownCode)) return summary;
    const requests = { ...summary.requests, redundancy: null };
    const transfers = { deliveredBytes: null, movedBytes: null };
    const replicas = { ...summary.replicas, target: null };
    return { ...summary, requests, transfers, replicas, decisions: null, workload: null };
  }
}
