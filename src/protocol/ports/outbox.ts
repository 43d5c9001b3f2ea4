import { encodeFrame, type Item, type Message, type NodeId } from '../../wire/air.ts';
import type { DetailEvent, DiscardReason, OutcomeEvent, ProtocolEvent } from './events.ts';
import { labelOf, senderOf } from './labels.ts';

export type Output =
  /** A frame for one neighbour, or for all of them when `to` is null. */
  | { kind: 'send'; to: NodeId | null; bytes: Uint8Array }
  | { kind: 'event'; event: ProtocolEvent }
  /** Asks the location service for the nearest replica; answer with `located`. */
  | { kind: 'locate'; serial: number; name: string }
  /** Asks the origin for an item; answer with `originAnswered`. `held` is the version on hand, if any. */
  | { kind: 'download'; name: string; held: Item | null }
  /** The content that a request was for. If `data` is null, read it from the store before the next input. */
  | { kind: 'deliver'; request: string; item: Item; data: Uint8Array | null }
  /** The end of a call to `publish`; `item` is null if it could not be stored. */
  | { kind: 'published'; ticket: string; item: Item | null; refusal?: 'no-room' | 'catalogue-full' }
  /** The end of a call to `withdraw`, with the withdrawal's version or else the reason that there is none. */
  | { kind: 'withdrawn'; ticket: string; version: number | null; refusal?: 'no-catalogue' | 'catalogue-full' };

/** What a node has for its host. */
export class Outbox {
  private outputs: Output[] = [];

  /** `detailed` reports every decision, not only outcomes. */
  constructor(readonly detailed: boolean) {}

  get isEmpty(): boolean {
    return this.outputs.length === 0;
  }

  take(): readonly Output[] {
    const { outputs } = this;
    this.outputs = [];
    return outputs;
  }

  emit(output: Output): void {
    this.outputs.push(output);
  }

  send(to: NodeId | null, message: Message): void {
    this.emit({ kind: 'send', to, bytes: encodeFrame(message) });
  }

  report(event: OutcomeEvent): void {
    this.emit({ kind: 'event', event });
  }

  detail(event: DetailEvent): void {
    if (this.detailed) this.emit({ kind: 'event', event });
  }

  discard(message: Message, reason: DiscardReason): void {
    if (this.detailed) this.detail({ event: 'discarded', reason, ...labelOf(message), from: senderOf(message) });
  }
}
