/**
 * Keeping neighbours' catalogues alike. Each broadcasts the sum of its own on a Trickle timer, with its latest news.
 * A node that hears a different sum walks down that neighbour's tree to the branches that differ, and reads those.
 */
import { type Duration, SECOND } from '../../time.ts';
import type { AirEntry, MessageOfKind, NodeId } from '../../wire/air.ts';
import { MAX_ENTRIES_PER_FRAME, MAX_FRAME_BYTES, SUM_BYTES, TREE_DEPTH } from '../../wire/limits.ts';
import { pack } from '../../wire/msgpack.ts';
import { BROWSE_TIMEOUT } from '../links/timeouts.ts';
import type { Timer } from '../ports/clock.ts';
import { MAX_NAMES } from '../ports/listings.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import type { Catalogue } from './catalogue.ts';
import { fromAir, toAir } from './entry.ts';
import { type Branch, childrenOf, ROOT } from './sum-tree.ts';
import { Trickle } from './trickle.ts';

/** A digest carries so many of the latest changes, for so long, which settles a single one with no walk. */
const NEWS = 3;
const NEWS_FOR: Duration = 4 * SECOND;
const TRIES = 5;
/** A branch with so few entries is read whole, since they fit in about one frame. */
const FEW = 10;
const ROOM_FOR_ENTRIES = MAX_FRAME_BYTES - 80;
const MAX_ANSWERS_PER_SECOND = 1000;
const NEIGHBOURS_REMEMBERED = 256;

/** `skip` is null to ask for a branch's sums, and else counts the entries read of it so far. */
type Step = Branch & { skip: number | null };

interface Walk {
  peer: NodeId;
  theirSum: Uint8Array;
  /** The last is the one being asked for. */
  steps: Step[];
  serial: number;
  tries: number;
  entriesRead: number;
  foundNews: boolean;
  timer: Timer | null;
}

const isSame = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;

export class Gossip {
  private readonly trickle: Trickle;
  private readonly limit = new RateLimit(MAX_ANSWERS_PER_SECOND);
  private news: { name: string; at: number }[] = [];
  private walk: Walk | null = null;
  /** By neighbour, the two sums when a walk last found nothing new: that neighbour is behind, or one of the catalogues is full. */
  private readonly fruitless = new Map<NodeId, string>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random'>,
    private readonly catalogue: Catalogue,
  ) {
    this.trickle = new Trickle(
      ports,
      () => this.sendDigest(),
      () => catalogue.size > 0,
    );
  }

  /** Speaks soon, even with an empty catalogue, so that the neighbours answer. */
  introduce(): void {
    this.trickle.reset();
  }

  changed(name: string): void {
    this.news = [{ name, at: this.ports.clock.now }, ...this.news.filter((each) => each.name !== name)].slice(0, NEWS);
    this.trickle.reset();
  }

  receiveDigest({ from, sum, count, entries }: MessageOfKind<'digest'>): void {
    this.learn(entries);
    if (isSame(sum, this.catalogue.tree.at(ROOT).sum)) {
      this.trickle.heardConsistent();
      return;
    }
    if (this.fruitless.get(from) === this.bothSums(sum)) return;
    this.trickle.reset();
    if (this.walk !== null) return;
    const start = { peer: from, theirSum: new Uint8Array(sum), steps: this.stepsInto(ROOT, count) };
    this.walk = { ...start, serial: 0, tries: 0, entriesRead: 0, foundNews: false, timer: null };
    this.next(this.walk);
  }

  receiveBrowse({ from, serial, depth, index, skip }: MessageOfKind<'browse'>): void {
    const { self, clock, outbox } = this.ports;
    const { tree } = this.catalogue;
    if (!this.limit.allows(clock.now)) return;
    if (skip === null) {
      const children = childrenOf({ depth, index }).map((child) => tree.at(child));
      const sums = Buffer.concat(children.map(({ sum }) => sum));
      outbox.send(from, { kind: 'branches', from: self.id, serial, sums, counts: children.map(({ count }) => count) });
      return;
    }
    const entries = this.fitting(tree.namesUnder({ depth, index }, skip));
    const isLast = skip + entries.length >= tree.at({ depth, index }).count;
    outbox.send(from, { kind: 'entries', from: self.id, serial, entries, isLast });
  }

  receiveAnswer(answer: MessageOfKind<'branches' | 'entries'>): void {
    const { walk } = this;
    const step = walk?.steps.at(-1);
    const isAsked = walk?.peer === answer.from && walk.serial === answer.serial;
    if (!isAsked || (step?.skip === null) !== (answer.kind === 'branches')) return;
    walk.steps.pop();
    if (answer.kind === 'branches') {
      for (const [at, child] of childrenOf(step!).entries()) {
        const sum = answer.sums.subarray(at * SUM_BYTES, (at + 1) * SUM_BYTES);
        if (!isSame(sum, this.catalogue.tree.at(child).sum))
          walk.steps.push(...this.stepsInto(child, answer.counts[at]!));
      }
    } else {
      const { entries, isLast } = answer;
      if (this.learn(entries)) walk.foundNews = true;
      walk.entriesRead += entries.length;
      if (!isLast && entries.length > 0 && walk.entriesRead < MAX_NAMES)
        walk.steps.push({ ...step!, skip: step!.skip! + entries.length });
    }
    this.next(walk);
  }

  /** A branch is read whole if that is about as cheap as finding what differs in it. */
  private stepsInto(branch: Branch, theirCount: number): Step[] {
    if (theirCount === 0) return [];
    const readWhole =
      branch.depth === TREE_DEPTH || theirCount <= FEW || this.catalogue.tree.at(branch).count < theirCount / 2;
    return [{ ...branch, skip: readWhole ? 0 : null }];
  }

  private next(walk: Walk): void {
    this.ports.clock.cancel(walk.timer);
    if (walk.steps.length > 0) {
      walk.serial = this.ports.self.nextSerial();
      walk.tries = 0;
      this.ask(walk);
      return;
    }
    this.walk = null;
    if (walk.foundNews) return;
    if (this.fruitless.size >= NEIGHBOURS_REMEMBERED) this.fruitless.clear();
    this.fruitless.set(walk.peer, this.bothSums(walk.theirSum));
  }

  private ask(walk: Walk): void {
    const { self, clock, outbox } = this.ports;
    outbox.send(walk.peer, { kind: 'browse', from: self.id, serial: walk.serial, ...walk.steps.at(-1)! });
    walk.timer = clock.after(BROWSE_TIMEOUT * ++walk.tries, () => {
      if (walk.tries < TRIES) this.ask(walk);
      else this.walk = null;
    });
  }

  private sendDigest(): void {
    const { self, clock, outbox } = this.ports;
    // Half-way through a walk, this node's sum would only send the neighbours on walks of their own.
    if (this.walk?.foundNews) return;
    const entries = this.fitting(this.news.filter(({ at }) => clock.now - at < NEWS_FOR).map(({ name }) => name));
    outbox.send(null, { kind: 'digest', from: self.id, serial: 0, ...this.catalogue.tree.at(ROOT), entries });
  }

  private fitting(names: Iterable<string>): AirEntry[] {
    const entries: AirEntry[] = [];
    let room = ROOM_FOR_ENTRIES;
    for (const name of names) {
      const entry = toAir(this.catalogue.entryOf(name)!, this.ports.clock);
      room -= pack(entry).length;
      if (room < 0 || entries.length === MAX_ENTRIES_PER_FRAME) break;
      entries.push(entry);
    }
    return entries;
  }

  private learn(entries: AirEntry[]): boolean {
    return entries.filter((entry) => this.catalogue.learn(fromAir(entry, this.ports.clock.now))).length > 0;
  }

  private bothSums(theirs: Uint8Array): string {
    return Buffer.concat([theirs, this.catalogue.tree.at(ROOT).sum]).toString('hex');
  }
}
