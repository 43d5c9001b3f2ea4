/**
 * The best that a contact trace allows a run's own requests, given where its copies were. Both bounds take a contact
 * to carry any amount in no time, over any number of hops, from a request until `access.wait` later.
 */
import type { CommonEvent, NodeEvent } from '../../src/program/mail.ts';
import { fromSeconds, type Instant } from '../../src/time.ts';
import { hopsFrom, UNREACHABLE } from '../recording/results/topology.ts';
import { followContacts } from '../world/contact-changes.ts';
import type { Observer } from '../world/observer.ts';
import type { World } from '../world/world.ts';

export interface BoundFigures {
  /** Those issued after the warm-up. */
  requests: number;
  /** A time-respecting path led from a holder to the asker: each node on it could store the item and carry it on. */
  carried: number;
  /** At some instant, a chain of simultaneous contacts led from a holder to the asker. */
  connected: number;
}

interface Wait {
  node: number;
  name: string;
  until: Instant;
  /** The nodes that the item could have reached since the request. */
  carriers: number[];
  isCarried: boolean;
}

export class ContactBounds implements Observer {
  readonly figures: BoundFigures = { requests: 0, carried: 0, connected: 0 };
  private readonly waits = new Set<Wait>();
  private world!: World;

  begin(world: World): void {
    this.world = world;
    followContacts(world, (_one, _other, haveMet) => {
      if (haveMet) this.spreadAll();
    });
  }

  reported(now: Instant, node: number, reported: NodeEvent): void {
    const { warmup, access } = this.world.scenario;
    const event = reported as CommonEvent;
    if (event.event === 'acquired') this.spreadAll();
    if (event.event !== 'request' || now < fromSeconds(warmup)) return;
    const wait = { node, name: event.name, until: now + fromSeconds(access.wait), carriers: [], isCarried: false };
    this.figures.requests++;
    this.waits.add(wait);
    this.spread(wait);
  }

  switched(_now: Instant, _node: number, change: string): void {
    if (change === 'restarted') this.spreadAll();
  }

  transmitted(): void {
    // The bounds owe nothing to what happens on the air, and so the next three are empty too.
  }

  received = this.transmitted;
  lost = this.transmitted;
  abandoned = this.transmitted;

  private spreadAll(): void {
    for (const wait of this.waits) {
      if (wait.until < this.world.scheduler.now) this.waits.delete(wait);
      else this.spread(wait);
    }
  }

  private spread(wait: Wait): void {
    const { world, figures } = this;
    const { field } = world;
    field.advance(world.scheduler.now);
    const hopsTo = (sources: Iterable<number>): Int32Array => hopsFrom(sources, world);
    const holders = world.holdersOf(wait.name);
    if (!wait.isCarried) {
      const sources = new Set([...holders, ...wait.carriers]);
      hopsTo(sources).forEach((hops, node) => {
        if (hops !== UNREACHABLE) sources.add(node);
      });
      wait.carriers = [...sources];
      wait.isCarried = sources.has(wait.node);
      if (wait.isCarried) figures.carried++;
    }
    if (!wait.isCarried || hopsTo(holders)[wait.node] === UNREACHABLE) return;
    figures.connected++;
    this.waits.delete(wait);
  }
}
