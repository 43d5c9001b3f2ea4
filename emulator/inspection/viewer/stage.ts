/** Where the nodes are and what they hold, kept up by the outline's events. The server and the page both run it. */

import type { Point } from '../../../src/geometry.ts';
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { HeldCopy, Link, Motion, StageState } from './answers.ts';

export const SWITCHES = new Set(['crashed', 'restarted', 'left', 'arrived']);
export const STAGE_EVENTS = new Set(['leg', 'met', 'parted', 'acquired', 'released', 'kept', ...SWITCHES]);

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export function motionFrom(t: number, logged: unknown): Motion {
  const [x = 0, y = 0, velocityX = 0, velocityY = 0] = listOf(logged).map((value) => Number(value) || 0);
  return [t, x, y, velocityX, velocityY];
}

function linkFrom(logged: unknown): Link {
  const [node, peer] = listOf(logged);
  return [Number(node), Number(peer)];
}

/** From a snapshot. That of a contact trace has no motion, and its `layout` stands in. */
export function stateFrom({ t, motion, links, off, copies }: LogEvent, layout?: unknown): StageState {
  return {
    motion: listOf(motion ?? layout).map((each) => motionFrom(t, each)),
    links: layout === undefined ? undefined : listOf(links).map(linkFrom),
    off: listOf(off).map((node) => [Number(node), ['off']]),
    copies: listOf(copies).filter((held): held is HeldCopy => Number.isInteger((held as HeldCopy | null)?.node)),
  };
}

export class Stage {
  readonly motion: Motion[];
  readonly off: Map<number, StageState['off'][number][1]>;
  private readonly held: Map<string, HeldCopy>;
  private readonly linked: Map<string, Link> | undefined;

  constructor({ motion, links, off, copies }: StageState) {
    this.motion = [...motion];
    this.linked = links && new Map(links.map((link) => [link.join(), link]));
    this.off = new Map(off);
    this.held = new Map(copies.map((held) => [`${held.node} ${held.name}`, held]));
  }

  get copies(): HeldCopy[] {
    return [...this.held.values()];
  }

  /** Undefined if the nodes have positions. */
  get links(): Link[] | undefined {
    return this.linked && [...this.linked.values()];
  }

  get state(): StageState {
    return { motion: [...this.motion], links: this.links, off: [...this.off], copies: this.copies };
  }

  positionsAt(t: number): Point[] {
    return this.motion.map(([since, x, y, velocityX, velocityY]) => ({
      x: x + velocityX * (t - since),
      y: y + velocityY * (t - since),
    }));
  }

  apply(line: LogEvent): void {
    const { t, event, node = -1 } = line;
    if (this.motion[node] === undefined) return;
    const [name, copy] = [String(line.name), String(line.copy)];
    const reasons = this.off.get(node) ?? [];
    if (event === 'leg') this.motion[node] = motionFrom(t, line.motion);
    else if (event === 'met') this.linked?.set(`${node},${line.peer}`, [node, Number(line.peer)]);
    else if (event === 'parted') this.linked?.delete(`${node},${line.peer}`);
    else if (event === 'acquired') this.held.set(`${node} ${name}`, { node, name, copy, since: t });
    else if (event === 'released') this.held.delete(`${node} ${name}`);
    else if (event === 'crashed' || event === 'left') this.off.set(node, [...reasons, event]);
    else if (event === 'restarted' || event === 'arrived') {
      const remaining = reasons.filter((reason) => reason === (event === 'arrived' ? 'crashed' : 'left'));
      if (remaining.length === 0) this.off.delete(node);
      else this.off.set(node, remaining);
    } else if (event === 'kept') {
      for (const [key, held] of this.held)
        if (held.node === node && held.copy === line.parent) this.held.set(key, { ...held, copy });
    }
  }
}
