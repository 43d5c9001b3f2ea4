/** One download, from the holder's side: its rounds of chunks, read a block at a time. */
import type { Instant } from '../../../time.ts';
import type { MessageOfKind, NodeId } from '../../../wire/air.ts';
import {
  BLOCK_BYTES,
  CHUNK_BYTES,
  CHUNKS_PER_BLOCK,
  LONGEST_ROUTE_OF_A_PIECE,
  MAX_CHUNKS_PER_FETCH,
  PIECE_BYTES,
  QUARTER_BYTES,
} from '../../../wire/limits.ts';
import type { RecentRate } from '../../links/recent-rate.ts';
import { chunkCount } from '../../ports/item.ts';
import type { Ports } from '../../ports/ports.ts';
import type { Block } from '../../ports/store.ts';
import type { Budget, Sender } from '../budget.ts';
import type { Source } from '../transport.ts';
import { Pace } from './pace.ts';
import type { Contender } from './turns.ts';
import { unpackWanted } from './wanted.ts';

type Fetch = MessageOfKind<'fetch'>;

interface Round {
  number: number;
  chunks: number[];
  /** The chunks sent whole, and the bytes sent of the next. */
  sent: number;
  begun: number;
  firstAt: Instant;
  lastAt: Instant;
  /** Whether the round has every chunk that the receiver still lacks. */
  isLast: boolean;
}

const BURST = 16;

const blockOf = (chunk: number): number => Math.floor(chunk / CHUNKS_PER_BLOCK);

/** Takes up to so many bytes from the round, as long as they follow each other in one block. Returns how many. */
function advance(round: Round, limit: number): number {
  const { chunks } = round;
  let taken = 0;
  for (;;) {
    const step = Math.min(limit - taken, CHUNK_BYTES - round.begun);
    taken += step;
    round.begun = (round.begun + step) % CHUNK_BYTES;
    if (round.begun > 0) return taken;
    const next = chunks[++round.sent];
    if (taken === limit || next !== chunks[round.sent - 1]! + 1 || next % CHUNKS_PER_BLOCK === 0) return taken;
  }
}

/** How many of these rising indexes are in runs of at least `BURST`. */
function countInBursts(indexes: number[]): number {
  let count = 0;
  for (let start = 0, end = 1; start < indexes.length; end++) {
    if (indexes[end] === indexes[end - 1]! + 1) continue;
    if (end - start >= BURST) count += end - start;
    start = end;
  }
  return count;
}

export class Upload implements Sender, Contender {
  readonly isBackground: boolean;
  cost = 0;
  since: Instant;
  askedAt: Instant = 0;
  /** From this node to the receiver. */
  route: NodeId[] = [];
  private fetch: Fetch;
  private readonly pace: Pace;
  private round: Round | null = null;
  /** The block being sent and the next one. Null while it is being read. */
  private readonly blocks = new Map<number, Block | null>();

  /** `roundEnded` is told whether the receiver is expected to ask for more. */
  constructor(
    private readonly ports: Ports<'clock' | 'outbox'>,
    private readonly budget: Budget,
    private readonly recentRate: RecentRate,
    fetch: Fetch,
    readonly source: Source,
    private readonly roundEnded: (upload: Upload, isOver: boolean) => void,
  ) {
    this.fetch = fetch;
    this.isBackground = !fetch.isLoad;
    this.since = ports.clock.now;
    this.pace = new Pace(fetch.route.length - 1, this.isBackground, recentRate.at(ports.clock.now));
  }

  /** A fetch says afresh what is missing, so it ends what is left of the round before. */
  asked(fetch: Fetch, wanted: number[]): void {
    const { now } = this.ports.clock;
    if (this.round !== null) this.judge(this.round, fetch, wanted);
    this.round = null;
    this.fetch = fetch;
    this.askedAt = now;
    this.route = [...fetch.route].reverse();
    this.cost = (chunkCount(this.source.item) - wanted[0]!) * (fetch.route.length - 1);
  }

  startRound(): void {
    const wanted = unpackWanted(this.fetch);
    const chunks = wanted.slice(0, this.pace.roundChunks);
    const isLast =
      chunks.length === wanted.length &&
      (chunks.length < MAX_CHUNKS_PER_FETCH || chunks.at(-1) === chunkCount(this.source.item) - 1);
    this.round = { number: this.fetch.round, chunks, sent: 0, begun: 0, firstAt: 0, lastAt: 0, isLast };
    this.source.accepted();
    this.budget.enrol(this);
  }

  tellToWait(place: number): void {
    const { route, fetch } = this;
    this.stop();
    this.ports.outbox.send(route[1]!, { kind: 'wait', route, hop: 1, serial: fetch.serial, round: fetch.round, place });
  }

  stop(): void {
    this.round = null;
    this.releaseBlocks();
  }

  get rate(): number {
    return this.pace.rate;
  }

  sendPart(): number | null {
    const { round, route } = this;
    const index = round?.chunks[round.sent];
    const block = index === undefined ? null : this.blockFor(blockOf(index));
    if (round === null || index === undefined || block === null) return null;
    const { clock, outbox } = this.ports;
    const { serial, name, version, more } = this.fetch;
    if (round.sent === 0) round.firstAt = clock.now;
    round.lastAt = clock.now;
    const offset = index * CHUNK_BYTES + round.begun;
    const start = offset % BLOCK_BYTES;
    const fitsPieces = more !== undefined && route.length <= LONGEST_ROUTE_OF_A_PIECE;
    const data = block.data.subarray(start, start + advance(round, fitsPieces ? PIECE_BYTES : CHUNK_BYTES));
    const endsBlock = start + data.length === block.data.length;
    // An item's last chunk may be short.
    if (endsBlock && round.begun > 0) advance(round, CHUNK_BYTES - round.begun);
    const left = Math.min(MAX_CHUNKS_PER_FETCH - 1, round.chunks.length - round.sent);
    const head = { route, hop: 1, serial, round: round.number, left, data };
    const check = endsBlock ? block.check : undefined;
    if (more === undefined) outbox.send(route[1]!, { kind: 'chunk', ...head, name, version, index });
    else outbox.send(route[1]!, { kind: 'piece', ...head, quarter: offset / QUARTER_BYTES, check });
    if (left === 0 && round.isLast) this.releaseBlocks();
    if (left === 0) this.roundEnded(this, round.isLast);
    return data.length;
  }

  private judge({ number, chunks, sent, firstAt, lastAt }: Round, fetch: Fetch, wanted: number[]): void {
    const lost = wanted.filter((index) => index <= (chunks[sent - 1] ?? -1));
    const answersIt = fetch.round === number + 1 && sent === chunks.length && lost.at(-1) !== chunks.at(-1);
    // Chunks after the last one received may be in flight, so they count as lost only if none arrived.
    let counted = sent;
    while (lost.length < counted && lost.at(-1) === chunks[counted - 1]) {
      lost.pop();
      counted--;
    }
    this.pace.observe({
      sent: counted,
      lost: Math.min(counted, lost.length),
      lostInBursts: Math.min(counted, countInBursts(lost)),
      span: ((lastAt - firstAt) * counted) / Math.max(1, sent),
      took: fetch.took,
      tail: answersIt ? this.ports.clock.now - lastAt : null,
    });
    if (!this.isBackground) this.recentRate.note(this.ports.clock.now, this.pace.oneHopRate);
  }

  /** Null until the block has been read. The block after it is read ahead. */
  private blockFor(number: number): Block | null {
    const { blocks } = this;
    const isNew = blocks.keys().next().value !== number;
    if (isNew) {
      const next = (number + 1) * CHUNKS_PER_BLOCK < chunkCount(this.source.item) ? [number + 1] : [];
      const kept = [number, ...next].map((each) => [each, blocks.get(each)] as const);
      for (const [each] of kept) blocks.delete(each);
      this.releaseBlocks();
      for (const [each, block] of kept) blocks.set(each, block ?? null);
      for (const [each, block] of kept) if (block === undefined) this.load(each);
    }
    return blocks.get(number) ?? null;
  }

  private releaseBlocks(): void {
    for (const block of this.blocks.values()) block?.release?.();
    this.blocks.clear();
  }

  private load(number: number): void {
    this.source.read(number, (block) => {
      if (!this.blocks.has(number)) {
        block?.release?.();
        return;
      }
      if (block === null) {
        this.stop();
        this.roundEnded(this, true);
        return;
      }
      this.blocks.set(number, block);
      this.budget.enrol(this);
    });
  }
}
