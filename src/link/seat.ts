/** A node as the emulator drives it. A process and an inline agent both run exactly this. */

import type { Point } from '../geometry.ts';
import type { DriftcastNode, NodeOptions } from '../protocol/node.ts';
import type { Output } from '../protocol/ports/outbox.ts';
import { DEFAULT_QUOTA } from '../protocol/ports/store.ts';
import type { PolicyMaker } from '../protocol/replica/policies/policy.ts';
import { type Settings, UNCAPPED } from '../protocol/settings.ts';
import { SeededRandom } from '../random.ts';
import { type Instant, MILLISECOND } from '../time.ts';
import { decodeFrame, type Message } from '../wire/air.ts';
import { EmulatedStore } from './emulated-store.ts';
import { madeUpContent } from './made-up-content.ts';
import type { LinkInput, LinkOutput, Welcome } from './messages.ts';
import { SeatedNode } from './seated-node.ts';

/** Each start of a node numbers its requests from a multiple of this. */
const SERIALS_PER_BOOT = 1_000_000;

/** Every emulated node knows the date, and a run starts on 1 January 2026. */
const dateAt = (now: Instant): number => 1_767_225_600_000 + Math.floor(now / MILLISECOND);

export type FrameDecoder = (bytes: Uint8Array) => Message | null;

/** Inline nodes share their settings, which every query reads. */
const ownSettings = new WeakMap<Settings, Settings>();

/** The welcome's settings suit an agent of the first release, which has no congestion control and fewer policies. */
function settingsOf({ settings, policy = settings.replication.policy }: Welcome): Settings {
  if (!ownSettings.has(settings)) {
    const radio = { ...settings.radio, bytesPerSecond: UNCAPPED };
    ownSettings.set(settings, { ...settings, radio, replication: { ...settings.replication, policy } });
  }
  return ownSettings.get(settings)!;
}

export function seatOptions(welcome: Welcome): Omit<NodeOptions, 'store'> {
  const { seat, seed, boot, detailed } = welcome;
  const random = new SeededRandom(seed, 'protocol', seat, boot);
  return {
    id: seat,
    settings: settingsOf(welcome),
    random,
    date: dateAt,
    firstSerial: (boot * SERIALS_PER_BOOT) >>> 0,
    detailed,
  };
}

export function createSeatedNode(welcome: Welcome, policy?: PolicyMaker): SeatedNode {
  const disk = new EmulatedStore(welcome.quota ?? DEFAULT_QUOTA);
  return new SeatedNode((boot) => ({ ...seatOptions({ ...welcome, boot }), policy }), welcome.boot, disk);
}

/** Returns false if the input was a frame that does not decode. */
export function applyInput(
  node: DriftcastNode,
  now: Instant,
  input: LinkInput,
  decode: FrameDecoder = decodeFrame,
): boolean {
  switch (input.kind) {
    case 'frame': {
      const message = decode(input.bytes);
      if (message === null) return false;
      node.receive(now, message, input.signalDbm);
      break;
    }
    case 'request':
      node.request(now, input.name, { wait: input.wait });
      break;
    case 'act':
      if (node instanceof SeatedNode) node.act(now, input);
      break;
    case 'located':
      node.located(now, input.serial, input.replica);
      break;
    case 'copy':
      node.adopt(now, { ...input, data: madeUpContent(node.store, input.name, input.version, input.size) });
      break;
    case 'publish':
      node.publish(now, input.name, madeUpContent(node.store, input.name, input.edition, input.size), input.validFor);
      break;
    case 'origin': {
      const { name, version, size, status, validFor } = input;
      const data = madeUpContent(node.store, name, version, status === 'content' ? size : 0);
      node.originAnswered(now, name, { status, version, data, validFor });
      break;
    }
  }
  return true;
}

/** One wake-up under the virtual clock: the inputs in order, then the timers. Returns the frames that were malformed. */
export function wakeNode(
  node: DriftcastNode,
  now: Instant,
  position: Point,
  inputs: LinkInput[],
  decode?: FrameDecoder,
): number {
  let malformed = 0;
  for (let index = 0; index < inputs.length; index++) {
    const input = inputs[index]!;
    // A frame that has waited is handled as of when and where it arrived.
    node.moveTo(input.kind === 'frame' ? { x: input.x, y: input.y } : position);
    if (!applyInput(node, input.kind === 'frame' ? input.at : now, input, decode)) malformed++;
  }
  node.moveTo(position);
  node.advance(now);
  return malformed;
}

/** What a node's user asked for stays with the agent. */
export function isForEmulator(output: Output): output is Output & LinkOutput {
  return output.kind !== 'deliver' && output.kind !== 'published' && output.kind !== 'withdrawn';
}
