/** How many items a node puts together at once. A user's download never waits for a copy that is only being moved. */
import type { Item, NodeId } from '../../wire/air.ts';
import { isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Draft, Staged } from '../ports/store.ts';
import { Assembly } from './assembly.ts';
import type { Transport } from './transport.ts';

export const MAX_LARGE_DOWNLOADS = 6;
const MAX_SMALL_MOVES = 32;
const MAX_INTERRUPTED = 8;

export class Slots {
  /** The names of the large items that have a slot for this node's user. Only a search takes and frees these. */
  readonly forUser = new Set<string>();
  /** Copies on their way here, each with the function that ends its move. */
  private readonly moves = new Map<Assembly, () => void>();
  /** By name, oldest first. A store takes only whole blocks, so the rest of an interrupted download waits here. */
  private readonly interrupted = new Map<string, Assembly>();

  constructor(
    private readonly ports: Ports<'self' | 'outbox' | 'store'>,
    private readonly transport: Transport,
  ) {}

  get hasSlotForUser(): boolean {
    return this.forUser.size < MAX_LARGE_DOWNLOADS;
  }

  /** Large copies move one at a time, and only to a node whose user is downloading no large item. */
  hasSlotForMove(item: Item): boolean {
    if (this.forUser.has(item.name)) return false;
    if (!isLarge(item)) return this.moves.size < MAX_SMALL_MOVES;
    return this.forUser.size === 0 && ![...this.moves.keys()].some((other) => isLarge(other.item));
  }

  /** What has arrived of the copy is kept, and may be what the user wants. */
  stopLargeMove(): void {
    for (const [{ item }, end] of this.moves) if (isLarge(item)) end();
  }

  open(item: Item, draft: Draft | null): Assembly {
    const earlier = this.interrupted.get(item.name);
    this.interrupted.delete(item.name);
    return new Assembly(item, draft, earlier);
  }

  /** The content of a complete assembly is the caller's to commit or discard. Any other gives up its room. */
  close(assembly: Assembly): void {
    const { interrupted } = this;
    if (!assembly.complete) assembly.draft?.close();
    if (assembly.hasUnfinishedBlocks) interrupted.set(assembly.item.name, assembly);
    if (interrupted.size > MAX_INTERRUPTED) interrupted.delete(interrupted.keys().next().value!);
  }

  /** Fetches a copy for this node to hold, which is no load for the giver. There must be a slot for the move. */
  move(item: Item, route: NodeId[], done: (content: Staged | null) => void, isPassing = false): void {
    const { self, outbox, store } = this.ports;
    const serial = self.nextSerial();
    const assembly = this.open(item, isLarge(item) ? store.draft(item) : null);
    const before = assembly.receivedBytes;
    const end = (): void => {
      download?.stop();
      this.moves.delete(assembly);
      this.close(assembly);
      const bytes = assembly.receivedBytes - before;
      if (bytes > 0 && !isPassing) outbox.report({ event: 'moved', name: item.name, bytes });
      done(assembly.complete ? assembly.contentFor(store) : null);
    };
    this.moves.set(assembly, end);
    // All of it may have arrived before a restart.
    const download = assembly.complete
      ? null
      : this.transport.download({ serial, route, assembly, isLoad: false, done: end });
    if (download === null) end();
  }
}
