/**
 * Which frames a node need not be woken for. Waking a process is the emulator's main cost, and most receptions are
 * further copies of a query already handled. Such a frame makes the node send nothing and set no timer, so it may be
 * handed over at the next wake-up, with its own timestamp, and the run is the same.
 * This holds on a channel that delivers each broadcast at most once, as 802.11 does.
 */
import { type Instant, NEVER } from '../time.ts';
import { queryPrefix } from '../wire/air.ts';
import type { Context } from './context.ts';
import { FLOOD_MEMORY, type Forwarding, isSameFlood } from './forwarding.ts';

/** Floods rarely overlap at one node, so a rule for each older one would cost more than it saves. */
const FLOODS_NAMED = 2;

export interface CanWait {
  /** The rule covers frames that start with these bytes, */
  prefix: Uint8Array;
  /** if they arrive before this. */
  until: Instant;
  /** Such a frame cancels a timer, so that the node's deadline is then no earlier than this. */
  deadline: Instant;
}

const LAST_HOP: CanWait = { prefix: queryPrefix(true), until: NEVER, deadline: 0 };

/** The first rule that matches a frame applies. The rules hold until the node's next input. */
export function framesThatCanWait(context: Context, forwarding: Forwarding, holdsCopies: boolean): CanWait[] {
  // Every reception is then an event to report, and a log must be in order of time.
  if (context.detailed) return [];
  const rules: CanWait[] = [];
  for (const flood of forwarding.seen.latest(context.now, FLOODS_NAMED)) {
    const held = forwarding.held.find((relay) => isSameFlood(relay.flood, flood));
    const deadline = held === undefined ? 0 : context.timers.deadlineWithout(held.timer);
    for (const lastHop of held !== undefined || holdsCopies ? [false, true] : [false]) {
      const prefix = queryPrefix(lastHop, flood.origin, flood.serial, flood.attempt);
      rules.push({ prefix, until: flood.seenAt + FLOOD_MEMORY, deadline });
    }
  }
  rules.push({ prefix: queryPrefix(false, context.id), until: NEVER, deadline: 0 });
  // A query at its hop limit matters only to a node that could serve it.
  if (!holdsCopies) rules.push(LAST_HOP);
  return rules;
}
