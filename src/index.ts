/** The protocol as a library, for hosting a node on another radio or in another simulator. */
export type { NodeOptions, Output } from './protocol/context.ts';
export type { ProtocolEvent } from './protocol/events.ts';
export { ProtocolNode } from './protocol/node.ts';
export type { Settings } from './protocol/settings.ts';
export { type CopyRecord, MemoryStore, type Store } from './protocol/store.ts';
export { type Random, SeededRandom } from './random.ts';
export { decodeFrame, type Item, type Message } from './wire/air.ts';
