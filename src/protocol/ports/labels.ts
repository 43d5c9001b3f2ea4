/** What a message says about where it came from and what it belongs to. */
import type { Message, NodeId } from '../../wire/air.ts';
import { idOf } from './events.ts';

export interface MessageLabel {
  message: Message['kind'];
  request?: string;
  transfer?: string;
  attempt?: number;
}

/** The neighbour that transmitted the message. */
export function senderOf(message: Message): NodeId {
  if ('relays' in message) return message.relays.at(-1) ?? message.starter;
  return 'route' in message ? message.route[message.hop - 1]! : message.from;
}

/** Ties a message to its request or transfer. `to`, the addressee, is what names the giver in a taker's answer. */
export function labelOf(message: Message, to: NodeId | null = null): MessageLabel {
  const { kind, serial } = message;
  switch (kind) {
    case 'query':
      return { message: kind, request: idOf(message.starter, serial), attempt: message.attempt };
    case 'reply':
    case 'offer':
      return { message: kind, request: idOf(message.route.at(-1)!, serial), attempt: message.attempt };
    case 'fetch':
    case 'cancel':
      return { message: kind, request: idOf(message.route[0]!, serial) };
    case 'chunk':
    case 'piece':
    case 'wait':
      return { message: kind, request: idOf(message.route.at(-1)!, serial) };
    case 'keeping':
    case 'echo':
      return { message: kind, transfer: idOf(message.route.at(-1)!, serial) };
    case 'roll':
    case 'call':
    case 'notice':
      return { message: kind, transfer: idOf(message.starter, serial), attempt: message.attempt };
    case 'probe':
    case 'invite':
    case 'handover':
      return { message: kind, transfer: idOf(message.from, serial) };
    case 'volunteer':
    case 'verdict':
      return to === null ? { message: kind } : { message: kind, transfer: idOf(to, serial) };
    default:
      return { message: kind };
  }
}
