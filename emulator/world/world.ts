/**
 * Everything around the agents: where they are, the channel between them, their users and the services they may ask.
 * It knows frames only as bytes, never decides for the protocol, and does not care how the agents are hosted or which clock drives it.
 */

import type { CommonEvent, EventOutput, Input, NodeEvent, Output, SendOutput } from '../../src/program/mail.ts';
import { type Random, SeededRandom } from '../../src/random.ts';
import { fromSeconds, type Instant } from '../../src/time.ts';
import { ContactField } from '../mobility/contact-field.ts';
import type { Contacts } from '../mobility/contacts.ts';
import type { Field } from '../mobility/field.ts';
import { GridField } from '../mobility/grid-field.ts';
import type { Track } from '../mobility/track.ts';
import { type Action, actionsOf, hasOnlyActions } from '../scenario/actions.ts';
import { itemsOf, namesOf, type ScenarioItem } from '../scenario/items.ts';
import { bareAccessPointOf } from '../scenario/radio.ts';
import type { Scenario } from '../scenario/schema.ts';
import { Channel } from './channel/channel.ts';
import type { Packet } from './channel/frame.ts';
import { BY_CONTACT } from './channel/propagation.ts';
import { channelSettingsOf, propagationOf } from './channel/radio.ts';
import { scheduleDemand } from './demand.ts';
import { Faults } from './faults.ts';
import { placeInitialCopies } from './initial-copies.ts';
import { Ledger } from './ledger.ts';
import type { Observer, RadioChange } from './observer.ts';
import { Popularity } from './popularity.ts';
import { followPresence } from './presence.ts';
import { Scheduler } from './scheduler.ts';
import type { Services } from './services.ts';
import { Traffic } from './traffic.ts';

/** The agents, as the world reaches them. */
export interface Agents {
  post(node: number, input: Input): void;
  /** A frame has reached the node. The field stands at `now`. */
  receive(now: Instant, node: number, bytes: Uint8Array, signalDbm: number, field: Field): void;
  /** Ends an agent at once. Inputs are discarded until it is restarted. */
  crash(node: number, keepsStore: boolean): void;
  restart(node: number): void;
}

/** Where the nodes go, or else whom they meet. */
export interface Movement {
  tracks: Track[];
  contacts?: Contacts | undefined;
}

export class World {
  readonly scheduler = new Scheduler();
  readonly field: Field;
  readonly channel: Channel;
  /** What users choose among. Those of actions stand here, with no size, only if there are no others. */
  readonly items: readonly ScenarioItem[];
  readonly names: readonly string[];
  /** An access point that runs nothing, as a phone does; null if there is none. */
  readonly bareAccessPoint: number | null;
  private readonly popularity: Popularity;
  /** By name, as the nodes have reported it. Guests may publish items of their own. */
  private readonly holders = new Map<string, Set<number>>();
  /** Seats that wait for an agent started by hand. */
  private readonly vacant = new Set<number>();
  private readonly crashed = new Set<number>();
  private readonly boots = new Map<number, number>();
  private readonly ledger = new Ledger();
  private readonly traffic: Traffic;
  readonly faults: Faults;
  readonly services: Services;

  constructor(
    readonly scenario: Scenario,
    { tracks, contacts }: Movement,
    private readonly agents: Agents,
    private readonly observer: Observer,
    servicesOf: (world: World) => Services,
  ) {
    this.bareAccessPoint = bareAccessPointOf(scenario);
    this.services = servicesOf(this);
    const propagation = contacts ? BY_CONTACT : propagationOf(scenario);
    this.names = namesOf(scenario);
    this.items = hasOnlyActions(scenario) ? this.names.map((name) => ({ name, size: 0 })) : itemsOf(scenario);
    this.popularity = new Popularity(this.items.length, scenario.items?.zipf ?? 0);
    this.traffic = new Traffic(this);
    this.faults = new Faults(this);
    this.field = contacts ? new ContactField(tracks, contacts) : new GridField(tracks, propagation.reach);
    this.channel = new Channel(channelSettingsOf(scenario, this.services.sendsEthernet), {
      scheduler: this.scheduler,
      field: this.field,
      propagation,
      observer,
      impairments: scenario.faults.length > 0 ? this.faults : null,
      backoffRandom: (node) => new SeededRandom(scenario.seed, 'backoff', node),
      deliver: (packet, node, signalDbm) => this.deliver(packet, node, signalDbm),
      dequeued: (packet, loss) => this.traffic.dequeued(packet, loss),
    });
  }

  /** Call once the agents are there to receive their first inputs. The last `seats` nodes have none yet. */
  begin(seats = 0): void {
    for (let node = this.field.size - seats; node < this.field.size; node++) this.seatChanged(node, false);
    if (this.bareAccessPoint !== null) this.agents.crash(this.bareAccessPoint, false);
    followPresence(this);
    placeInitialCopies(this);
    this.faults.schedule();
    scheduleDemand(this);
    for (const action of actionsOf(this.scenario)) this.scheduler.at(fromSeconds(action.at), () => this.act(action));
    this.traffic.begin();
    this.observer.begin?.(this);
  }

  /** Whether the node has an agent that is running, with its radio on. */
  isActive(node: number): boolean {
    return this.channel.isOn(node) && node !== this.bareAccessPoint;
  }

  crash(node: number, keepsStore = false): void {
    this.crashed.add(node);
    if (node !== this.bareAccessPoint) this.agents.crash(node, keepsStore);
    this.stopped(node, 'crashed');
  }

  /** An item, as a user would choose one. */
  drawItem(random: Random): ScenarioItem {
    return this.items[this.popularity.draw(random)]!;
  }

  holdersOf(name: string): ReadonlySet<number> {
    return this.holders.get(name) ?? new Set();
  }

  namesHeldBy(node: number): string[] {
    return this.ledger.namesHeldBy(node);
  }

  isCrashed(node: number): boolean {
    return this.crashed.has(node);
  }

  seatChanged(node: number, isTaken: boolean): void {
    if (isTaken) {
      this.vacant.delete(node);
      this.observer.switched(this.scheduler.now, node, 'arrived');
      this.switchRadio(node);
    } else {
      this.vacant.add(node);
      this.stopped(node, 'left');
    }
  }

  /** With `keepsStore`, the node may be running. If it has crashed, that crash must have kept the store too. */
  restart(node: number, keepsStore = false): void {
    if (keepsStore && !this.crashed.has(node)) this.crash(node, true);
    const boot = (this.boots.get(node) ?? 0) + 1;
    this.boots.set(node, boot);
    this.crashed.delete(node);
    if (node !== this.bareAccessPoint) {
      this.agents.restart(node);
      if (keepsStore) this.post(node, this.services.reboot!(boot));
    }
    this.observer.switched(this.scheduler.now, node, 'restarted');
    this.switchRadio(node);
  }

  presenceChanged(node: number): void {
    const { now } = this.scheduler;
    this.field.advance(now);
    const isPresent = this.field.isPresent(node);
    if (now > 0 || !isPresent) this.observer.switched(now, node, isPresent ? 'arrived' : 'left');
    this.switchRadio(node);
  }

  post(node: number, input: Input): void {
    this.agents.post(node, input);
  }

  /** Carries out what an agent asked for, at the present instant. */
  apply(node: number, output: Output): void {
    if (output.kind === 'send') {
      const { to, bytes } = output as SendOutput;
      if (to === null || to < this.field.size) this.channel.send(node, to, bytes);
    } else if (output.kind === 'event') {
      this.note(node, (output as EventOutput).event);
    } else {
      this.services.serve(node, output);
    }
  }

  private act(action: Action): void {
    const { index, node, verb, name } = action;
    this.note(node, { event: 'action', action: index, verb, name } as CommonEvent);
    if (this.isActive(node)) this.post(node, this.services.action(action));
    else
      this.note(node, {
        event: 'acted',
        action: index,
        name,
        outcome: this.isCrashed(node) ? 'down' : 'absent',
      } as CommonEvent);
  }

  private stopped(node: number, how: RadioChange): void {
    this.observer.switched(this.scheduler.now, node, how);
    this.switchRadio(node);
    for (const event of this.ledger.lostInCrash(this.scheduler.now, node)) this.note(node, event);
  }

  private switchRadio(node: number): void {
    const { channel, field } = this;
    field.advance(this.scheduler.now);
    const isOn = field.isPresent(node) && !this.crashed.has(node) && !this.vacant.has(node);
    if (isOn === channel.isOn(node)) return;
    if (isOn) {
      channel.switchOn(node);
      this.traffic.switchedOn(node);
    } else {
      channel.switchOff(node);
    }
  }

  private note(node: number, reported: NodeEvent): void {
    const event = reported as CommonEvent;
    this.ledger.note(this.scheduler.now, node, event);
    if (event.event === 'acquired')
      this.holders.set(event.name, (this.holders.get(event.name) ?? new Set<number>()).add(node));
    else if (event.event === 'released') this.holders.get(event.name)?.delete(node);
    this.observer.reported(this.scheduler.now, node, event);
  }

  private deliver({ bytes, flow }: Packet, node: number, signalDbm: number): void {
    if (flow !== null || node === this.bareAccessPoint) return;
    const { field, scheduler } = this;
    field.advance(scheduler.now);
    this.agents.receive(scheduler.now, node, bytes, signalDbm, field);
  }
}
