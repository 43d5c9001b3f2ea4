/** When something was written, and how long ago that is, on a machine whose date may be wrong. */
import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { type Duration, MILLISECOND } from '../../src/time.ts';
import { natural, text } from '../../src/wire/shape.ts';

export interface Moment {
  /** Milliseconds since 1970. */
  date: number;
  /** Tells one boot of the machine from another. Null where the system does not say. */
  boot: string | null;
  /** Milliseconds since that boot, time asleep included. */
  uptime: number;
}

export type Stamp = Pick<Moment, 'boot' | 'uptime'>;

let boot: string | null = null;

export function thisMoment(): Moment {
  try {
    if (process.platform === 'linux') boot ??= readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {}
  return { date: Date.now(), boot, uptime: Math.round(uptime() * 1000) };
}

/** The first release wrote neither field. */
export function stampIn({ boot, uptime }: { boot?: unknown; uptime?: unknown }): Stamp {
  return text(64)(boot) && natural(uptime) ? { boot, uptime } : { boot: null, uptime: 0 };
}

export function isSameBoot(then: Stamp, now: Stamp): boolean {
  return then.boot !== null && then.boot === now.boot && then.uptime <= now.uptime;
}

/** The time that has passed for certain, whatever the date says. */
export function leastTimeSince(then: Stamp, now: Stamp): Duration {
  if (then.boot === null || now.boot === null) return 0;
  return (isSameBoot(then, now) ? now.uptime - then.uptime : now.uptime) * MILLISECOND;
}

/** Exact within one boot. Otherwise the date is believed, unless it says less than is certain. */
export function timeSince(then: Moment, now: Moment): Duration {
  const least = leastTimeSince(then, now);
  return isSameBoot(then, now) ? least : Math.max(least, Math.round((now.date - then.date) * MILLISECOND));
}
