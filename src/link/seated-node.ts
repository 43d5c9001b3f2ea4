/** A node with an emulated disk and user: it does a scenario's actions, says how each ended, and can be rebooted. */
import { createHash } from 'node:crypto';
import type { ActionEvent } from '../program/mail.ts';
import { DriftcastNode, type NodeOptions } from '../protocol/node.ts';
import type { Output } from '../protocol/ports/outbox.ts';
import type { Instant } from '../time.ts';
import type { EmulatedStore } from './emulated-store.ts';
import { madeUpContent } from './made-up-content.ts';
import type { LinkInput } from './messages.ts';

type Act = Extract<LinkInput, { kind: 'act' }>;

/** Above the editions of a scenario's `content` and `items`, so that an action's bytes are its own. */
const FIRST_EDITION = 2 ** 31;

interface Ending {
  /** Of a request, or a ticket. */
  id: string;
  outcome: string;
  hash?: Uint8Array | undefined;
}

function endingIn(output: Output): Ending | null {
  switch (output.kind) {
    case 'published':
      return { id: output.ticket, outcome: output.refusal ?? 'done', hash: output.item?.hash };
    case 'withdrawn':
      return { id: output.ticket, outcome: output.refusal ?? 'done' };
    case 'deliver': {
      const { request, item, data } = output;
      // A large item is in the store, which has checked its bytes against this hash.
      return {
        id: request,
        outcome: 'done',
        hash: data === null ? item.hash : createHash('sha256').update(data).digest(),
      };
    }
    case 'event':
      return output.event.event === 'failed' ? { id: output.event.request, outcome: output.event.reason } : null;
    default:
      return null;
  }
}

export class SeatedNode extends DriftcastNode {
  /** Every wake-up asks, and most nodes never act. */
  private hasActed = false;
  /** By request or ticket. */
  private readonly open = new Map<string, Act>();
  private readonly ended: ActionEvent[] = [];

  constructor(
    private readonly optionsAt: (boot: number) => Omit<NodeOptions, 'store'>,
    boot: number,
    private readonly disk: EmulatedStore,
  ) {
    super({ ...optionsAt(boot), store: disk });
    disk.clock = this.relaying.clock;
  }

  /** The node that is to get these inputs: this one, or after a reboot, which comes first, a new one on its disk. */
  recipientOf(now: Instant, [first]: LinkInput[]): SeatedNode {
    if (first?.kind !== 'reboot') return this;
    const { disk } = this;
    disk.reopen();
    const node = new SeatedNode(this.optionsAt, first.boot, disk);
    const records = disk.recordsAt(now);
    node.restoreCatalogue(now, disk.contents.entries);
    for (const record of records) node.restore(now, record);
    return node;
  }

  act(now: Instant, act: Act): void {
    const { action, verb, name, size, wait, keep } = act;
    this.hasActed = true;
    if (verb === 'get') this.open.set(this.request(now, name, { wait, keep }), act);
    else if (verb === 'withdraw') this.open.set(this.withdraw(now, name), act);
    else if (verb === 'remove') this.end(act, this.remove(now, name) ? 'done' : 'not-held');
    else
      this.open.set(this.publish(now, name, madeUpContent(this.disk, name, FIRST_EDITION + action, size), null), act);
  }

  /** The protocol's outputs, and then an `acted` event for each action that has ended. */
  override takeOutputs(): readonly Output[] {
    const outputs = super.takeOutputs();
    if (!this.hasActed || (this.open.size === 0 && this.ended.length === 0)) return outputs;
    for (const output of outputs) {
      const ending = endingIn(output);
      const act = ending && this.open.get(ending.id);
      if (!act) continue;
      this.open.delete(ending.id);
      this.end(act, ending.outcome, ending.hash);
    }
    // Hosts pass events on unread, so these travel as the protocol's own do.
    return [...outputs, ...this.ended.splice(0).map((event) => ({ kind: 'event', event }) as unknown as Output)];
  }

  private end({ action, name }: Act, outcome: string, hash?: Uint8Array): void {
    this.ended.push({
      event: 'acted',
      action,
      name,
      outcome,
      ...(hash && { sha256: Buffer.from(hash).toString('hex') }),
    });
  }
}
