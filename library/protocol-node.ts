/** The node and its messages under the names that the library has promised, which the code inside is free to change. */

import { type HoldOffRule, hintsOf, holdOffRuleOf, type WakeHints } from '../emulator/driftcast/hints/wake-hints.ts';
import { DriftcastNode, type NodeOptions as InnerOptions } from '../src/protocol/node.ts';
import type { Output as InnerOutput } from '../src/protocol/ports/outbox.ts';
import { profileOf, withoutCatalogue } from '../src/protocol/profile.ts';
import type { Instant } from '../src/time.ts';
import * as air from '../src/wire/air.ts';
import { BlockStore, type Store } from './whole-item-store.ts';

/** The library calls a flood's starter its `origin`. */
type WithOrigin<Each> = Each extends { starter: air.NodeId } ? Omit<Each, 'starter'> & { origin: air.NodeId } : Each;

export type Message = WithOrigin<air.Message>;

/** Returns null for anything but a well-formed message of this format. Never throws. */
export function decodeFrame(bytes: Uint8Array): Message | null {
  const message = air.decodeFrame(bytes);
  if (message === null || !('starter' in message)) return message;
  const { starter, ...fields } = message;
  return { ...fields, origin: starter };
}

export interface NodeOptions extends Omit<InnerOptions, 'store' | 'profile' | 'date'> {
  store: Store;
}

type Delivery = Extract<InnerOutput, { kind: 'deliver' }>;

/** A delivery always has the whole item. */
export type Output = Exclude<InnerOutput, Delivery> | (Omit<Delivery, 'data'> & { data: Uint8Array });

export class ProtocolNode extends DriftcastNode {
  constructor(options: NodeOptions) {
    super({ ...options, store: new BlockStore(options.store), profile: withoutCatalogue(profileOf(options.settings)) });
  }

  override get store(): BlockStore {
    return super.store as BlockStore;
  }

  override takeOutputs(): readonly Output[] {
    const unreadable = new Set<string>();
    return super.takeOutputs().flatMap((output): Output | [] => {
      if (output.kind === 'event' && output.event.event === 'solved' && unreadable.has(output.event.request)) {
        const { request, age, attempts } = output.event;
        return { kind: 'event', event: { event: 'failed', request, age, reason: 'transfer-stalled', attempts } };
      }
      if (output.kind !== 'deliver') return output;
      const data = output.data ?? this.store.readPart(output.item, 0, output.item.size);
      if (data === null) unreadable.add(output.request);
      return data === null ? [] : { ...output, data };
    });
  }

  /** The frames that may be held back until the next input. A host is free to ignore this. */
  get patience(): WakeHints {
    return hintsOf(this);
  }

  /** The part of `patience` that never changes. */
  get holdOffRule(): HoldOffRule {
    return holdOffRuleOf(this.settings);
  }

  /** @deprecated It has no effect. */
  touch(): number {
    return 0;
  }

  override receive(now: Instant, message: Message | air.Message, signalDbm: number | null): void {
    super.receive(now, 'origin' in message ? { ...message, starter: message.origin } : message, signalDbm);
  }
}
