/**
 * Writes outline.ndjson: the few events that say where things were and how they ended, whatever the log's filter.
 * Readers look here first, and then seek in the full log by time. See docs/logs.md.
 */

import { type Logger, pino } from 'pino';
import type { ProtocolEvent } from '../../../src/protocol/ports/events.ts';
import { BufferedFile } from '../../../src/system/buffered-file.ts';
import { fromSeconds, SECOND, toSeconds } from '../../../src/time.ts';
import { layOut } from '../../mobility/contact-layout.ts';
import { type Leg, pointOn } from '../../mobility/track.ts';
import { hasActions } from '../../scenario/actions.ts';
import { hasOneSmallItem } from '../../scenario/items.ts';
import { followContacts } from '../../world/contact-changes.ts';
import type { World } from '../../world/world.ts';
import { isProgram, type OwnCode } from '../results/own-code.ts';
import { targetAt } from '../results/replica-count.ts';

export const SNAPSHOT_SECONDS = 50;
const MAX_SAMPLES = 1000;
const OUTLINED = new Set([
  'request',
  'solved',
  'failed',
  'acquired',
  'decision',
  'probed',
  'giving',
  'given',
  'kept',
  'refreshed',
  'released',
  'moved',
  'listed',
  'withdrawn',
  'replaced',
  'spared',
  'action',
  'acted',
  'crashed',
  'restarted',
  'left',
  'arrived',
]);

const millimetres = (metres: number): number => Math.round(metres * 1000) / 1000;

/** Position and velocity at `t`. */
function motionOf(leg: Leg, t: number): number[] {
  const { x, y } = pointOn(leg, t);
  return [millimetres(x), millimetres(y), Math.round(leg.velocityX * 1e5) / 1e5, Math.round(leg.velocityY * 1e5) / 1e5];
}

export class Outline {
  readonly file: BufferedFile;
  private readonly logger: Logger;
  private readonly copies = new Map<string, { node: number; name: string; copy: string; since: number }>();
  /** With many items, what each open request is for, so that its end can say so too. */
  private asked: Map<string, string> | null = null;
  private tally = { solved: 0, failed: 0, periods: 0, load: 0 };

  constructor(
    path: string,
    private readonly ownCode: OwnCode | undefined,
  ) {
    this.file = new BufferedFile(path);
    this.logger = pino({ base: null, timestamp: false }, this.file);
  }

  write(line: object): void {
    this.logger.info(line);
  }

  begin(world: World): void {
    const { scenario, scheduler, field } = world;
    if (scenario.items !== undefined || hasActions(scenario)) this.asked = new Map();
    const every = (seconds: number, act: (t: number) => void): void => {
      const run = (): void => {
        act(toSeconds(scheduler.now));
        scheduler.at(scheduler.now + fromSeconds(seconds), run);
      };
      scheduler.at(0, run);
    };
    const { contacts, tracks } = field;
    const links = new Map<string, [number, number]>();
    if (contacts !== null)
      this.write({ t: 0, event: 'graph', layout: layOut(contacts, field.size, scenario.duration) });
    every(SNAPSHOT_SECONDS, (t) => {
      const network =
        contacts === null
          ? { motion: tracks.map((track) => motionOf(track.legAt(t), t)) }
          : { links: [...links.values()] };
      const off = tracks.flatMap((_, node) => (world.channel.isOn(node) ? [] : [node]));
      this.write({ t, event: 'snapshot', ...network, off, copies: [...this.copies.values()] });
    });
    every(Math.ceil(scenario.duration / MAX_SAMPLES), (t) => {
      const { solved, failed } = this.tally;
      const target = hasOneSmallItem(scenario) ? targetAt(scenario, t) : undefined;
      const figures = isProgram(this.ownCode) ? { solved, failed } : { target, ...this.tally };
      const replicas = world.names.reduce((sum, name) => sum + world.holdersOf(name).size, 0);
      this.write({ t, event: 'sample', replicas, ...figures });
      this.tally = { solved: 0, failed: 0, periods: 0, load: 0 };
    });
    followContacts(world, (node, peer, haveMet) => {
      if (haveMet) links.set(`${node} ${peer}`, [node, peer]);
      else links.delete(`${node} ${peer}`);
      this.write({ t: toSeconds(scheduler.now), node, event: haveMet ? 'met' : 'parted', peer });
    });
    if (contacts !== null) return;
    tracks.forEach((track, node) => {
      const follow = (): void => {
        const t = toSeconds(scheduler.now);
        const leg = track.legAt(t);
        if (t > 0) this.write({ t, node, event: 'leg', motion: motionOf(leg, t) });
        if (leg.end < scenario.duration) scheduler.at(Math.max(scheduler.now + 1, Math.ceil(leg.end * SECOND)), follow);
      };
      follow();
    });
  }

  note(t: number, node: number, event: ProtocolEvent | { event: 'crashed' | 'restarted' | 'left' | 'arrived' }): void {
    if (!OUTLINED.has(event.event)) return;
    if (event.event === 'request') this.asked?.set(event.request, event.name);
    if (event.event === 'solved' || event.event === 'failed') {
      this.write({ t, node, ...event, name: this.asked?.get(event.request) });
      this.asked?.delete(event.request);
    } else {
      this.write({ t, node, ...event });
    }
    if (event.event === 'acquired')
      this.copies.set(`${node} ${event.name}`, { node, name: event.name, copy: event.copy, since: t });
    else if (event.event === 'released') this.copies.delete(`${node} ${event.name}`);
    else if (event.event === 'solved' && event.source !== 'origin') this.tally.solved++;
    else if (event.event === 'solved' || event.event === 'failed') this.tally.failed++;
    else if (event.event === 'decision' && event.load !== null) {
      this.tally.periods++;
      this.tally.load += event.load;
    } else if (event.event === 'kept') {
      for (const held of this.copies.values())
        if (held.copy === event.parent && held.node === node) held.copy = event.copy;
    }
  }
}
