/** Which items may be put together at once. A user's download never waits for a copy that is only being moved. */
import type { Item, NodeId } from '../../wire/air.ts';
import { isLarge } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Staged } from '../ports/store.ts';
import { Assembly } from './assembly.ts';
import type { Download, Transport } from './transport.ts';

export const MAX_LARGE_DOWNLOADS = 6;
export const MAX_SMALL_MOVES = 32;

export class Slots {
  /** The large ones, by name. */
  private readonly forUser = new Map<string, Assembly>();
  readonly live = new Map<string, { download: Download; item: Item; expiresAt: number }>();
  /** Each with the way to call it off. */
  private readonly moving = new Map<Assembly, () => void>();

  constructor(
    private readonly ports: Ports<'self' | 'outbox' | 'store'>,
    private readonly transport: Transport,
  ) {}

  get largeForUser(): number {
    return this.forUser.size;
  }

  get hasPlaceForUser(): boolean {
    return this.forUser.size < MAX_LARGE_DOWNLOADS;
  }

  /** Large copies move one at a time, and only to a node whose user is waiting for no large item. */
  hasPlaceForMove(item: Item): boolean {
    if (this.forUser.has(item.name)) return false;
    if (!isLarge(item)) return this.moving.size < MAX_SMALL_MOVES;
    return this.forUser.size === 0 && ![...this.moving.keys()].some(({ draft }) => draft !== null);
  }

  /** Calls off the large copy that is on its way. What has arrived of it is kept, and may be what the user wants. */
  makeWay(): void {
    for (const [{ draft }, callOff] of this.moving) if (draft !== null) callOff();
  }

  openForUser(item: Item): Assembly {
    const assembly = new Assembly(item, this.ports.store);
    if (isLarge(item)) this.forUser.set(item.name, assembly);
    return assembly;
  }

  /** Fetches a copy for this node to hold, which is no load for the giver. There must be a slot for it. */
  move(item: Item, route: NodeId[], done: (content: Staged | null) => void, isPassing = false): void {
    const { self, outbox, store } = this.ports;
    const serial = self.nextSerial();
    const assembly = new Assembly(item, store);
    const before = assembly.receivedBytes;
    const end = (): void => {
      download?.stop();
      this.close(assembly);
      const bytes = assembly.receivedBytes - before;
      if (bytes > 0 && !isPassing) outbox.report({ event: 'moved', name: item.name, bytes });
      done(assembly.complete ? assembly.content : null);
    };
    this.moving.set(assembly, end);
    const download = assembly.complete
      ? null
      : this.transport.download({ serial, route, assembly, isLoad: false, done: end });
    if (download === null) end();
  }

  /** Frees its place. The content of a complete one is the caller's to commit or discard. */
  close(assembly: Assembly): void {
    const { name } = assembly.item;
    if (this.forUser.get(name) === assembly) this.forUser.delete(name);
    this.moving.delete(assembly);
    if (!assembly.complete) assembly.draft?.close();
  }
}
