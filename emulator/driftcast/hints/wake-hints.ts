/**
 * Which frames a node need not be woken for. Waking a process is the emulator's main cost, and most receptions are
 * queries that change nothing yet: further copies of one already handled, or a first copy whose relay is held off and
 * then silenced. Such a frame may be handed over later, with its own timestamp, and the run is the same.
 * This holds on a channel that delivers each broadcast at most once, as 802.11 does.
 */

import type { DriftcastNode, Relaying } from '../../../src/protocol/node.ts';
import { isSameFlood, MEMORY_AFTER_A_COPY, PLAIN_JITTER } from '../../../src/protocol/relay/forwarding.ts';
import { EDGE, LONGEST_HOLD_OFF, NEAR, WINDOW } from '../../../src/protocol/relay/pgb.ts';
import type { Settings } from '../../../src/protocol/settings.ts';
import { type Duration, type Instant, MILLISECOND, NEVER } from '../../../src/time.ts';
import { queryPrefix } from '../../../src/wire/air.ts';

/** Floods rarely overlap at one node, so a rule for each older one would cost more than it saves. */
const FLOODS_NAMED = 2;
/** Copies of a flood seldom come later than this. One that does costs a wake-up, and no more. */
const NAMED_FOR: Duration = 200 * MILLISECOND;

export interface CanWait {
  /** The rule covers frames that start with these bytes, */
  prefix: Uint8Array;
  /** if they arrive before this. */
  until: Instant;
  /** Such a frame cancels a timer, so that the node's deadline is then no earlier than this. */
  deadline: Instant;
}

/** Covers the frames that start with `prefix`, each of which has a key: `keyValues` msgpack values from byte `keyAt`. */
export interface HoldOffRule {
  prefix: Uint8Array;
  keyAt: number;
  keyValues: number;
  /** Such a frame can wait its entry in `delays`, and this much longer if its signal is above or below these. */
  strongDbm: number;
  strongDelay: Duration;
  weakDbm: number;
  weakDelay: Duration;
  /** A frame that repeats a key within this time needs no wake-up, */
  memory: Duration;
  /** and if this is set, the frame that it repeats then needs none either. */
  cancels: boolean;
}

/** Holds until the node's next input. A frame that one of `rules` covers needs no wake-up at all. */
export interface WakeHints {
  rules: CanWait[];
  /** Null if the hold-off rule does not apply now. Two bytes, high first, for the next frame, then the one after, and so on. */
  delays: Uint8Array | null;
}

const NO_HINTS: WakeHints = { rules: [], delays: null };
/** So many frames of the largest size still fit in one datagram. */
export const MAX_WAITING_FRAMES = 32;

const ANY_QUERY = queryPrefix();
const LAST_HOP: CanWait = { prefix: queryPrefix(true), until: NEVER, deadline: 0 };

export function hintsOf({ relaying, settings }: DriftcastNode): WakeHints {
  // Every reception is then an event to report, and a log must be in order of time.
  if (relaying.detailed) return NO_HINTS;
  // A holder may have to answer a query at once.
  return { rules: handledQueries(relaying), delays: relaying.mayAnswer ? null : delaysOf(settings, relaying) };
}

/** All that a node with no copy does with a new query is to relay it after a hold-off, unless another node does. */
export function holdOffRuleOf({ access, radio }: Settings): HoldOffRule {
  const isBySignal = access.pgb && !radio.ignoresSignal;
  return {
    prefix: ANY_QUERY,
    // After `lastHop` come the starter, serial and attempt.
    keyAt: ANY_QUERY.length + 1,
    keyValues: 3,
    strongDbm: radio.nearDbm,
    strongDelay: isBySignal ? NEAR * WINDOW : 0,
    weakDbm: radio.edgeDbm,
    weakDelay: isBySignal ? EDGE * WINDOW : 0,
    memory: MEMORY_AFTER_A_COPY,
    cancels: access.pgb,
  };
}

/** A node's last delays, most of which still hold. Drawing them all again was a tenth of a wake-up. */
const drawn = new WeakMap<Relaying['forwarding'], { heard: number; delays: Uint8Array }>();

/** The result is overwritten by the node's next hints. */
function delaysOf({ access, radio }: Settings, { forwarding }: Relaying): Uint8Array {
  // By position alone, the group is not known here. The first group's delay is the least, and waking early is harmless.
  const window = !access.pgb ? PLAIN_JITTER : radio.ignoresSignal && radio.ignoresPosition ? LONGEST_HOLD_OFF : WINDOW;
  if (!drawn.has(forwarding))
    drawn.set(forwarding, { heard: -MAX_WAITING_FRAMES, delays: new Uint8Array(2 * MAX_WAITING_FRAMES) });
  const last = drawn.get(forwarding)!;
  const { delays } = last;
  const used = Math.min(MAX_WAITING_FRAMES, forwarding.queriesHeard - last.heard);
  last.heard = forwarding.queriesHeard;
  delays.copyWithin(0, 2 * used);
  for (let frame = MAX_WAITING_FRAMES - used; frame < MAX_WAITING_FRAMES; frame++) {
    const delay = Math.floor(forwarding.drawAhead(frame + 1) * window);
    delays[2 * frame] = delay >> 8;
    delays[2 * frame + 1] = delay;
  }
  return delays;
}

/** The first rule that matches a frame applies. */
function handledQueries({ clock, forwarding, id, mayAnswer }: Relaying): CanWait[] {
  const rules: CanWait[] = [];
  for (const flood of forwarding.seen.latest(clock.now - NAMED_FOR, FLOODS_NAMED)) {
    const held = forwarding.held.find((relay) => isSameFlood(relay.flood, flood));
    const deadline = held === undefined ? 0 : clock.deadlineWithout(held.timer);
    for (const lastHop of held !== undefined || mayAnswer ? [false, true] : [false]) {
      const prefix = queryPrefix(lastHop, flood.starter, flood.serial, flood.attempt);
      rules.push({ prefix, until: flood.seenAt + MEMORY_AFTER_A_COPY, deadline });
    }
  }
  if (forwarding.askedAt > clock.now - NAMED_FOR)
    rules.push({ prefix: queryPrefix(false, id), until: NEVER, deadline: 0 });
  // A query at its hop limit matters only to a node that could serve it.
  if (!mayAnswer) rules.push(LAST_HOP);
  return rules;
}
