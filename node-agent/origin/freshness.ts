/** How long a response may be kept and passed on, by the rules of RFC 9111 for a shared cache. */
import type { IncomingHttpHeaders } from 'node:http';
import { type Duration, SECOND } from '../../src/time.ts';

/** For a server that says nothing. */
const DEFAULT_SECONDS = 3600;
const MAX_SECONDS = 2 ** 31;

function lifetimeOf({ 'cache-control': control = '', expires, date }: IncomingHttpHeaders): number {
  const directives = new Map<string, string>();
  for (const directive of control.toLowerCase().split(',')) {
    const [name = '', value = ''] = directive.split('=').map((part) => part.trim());
    if (!directives.has(name)) directives.set(name, value.replaceAll('"', ''));
  }
  if (['no-store', 'no-cache', 'private'].some((name) => directives.has(name))) return 0;
  const maxAge = directives.get('s-maxage') ?? directives.get('max-age');
  if (maxAge !== undefined) return /^\d+$/.test(maxAge) ? Number(maxAge) : 0;
  // Both dates are the server's. This device's own may be wrong.
  return expires === undefined ? DEFAULT_SECONDS : (Date.parse(expires) - Date.parse(date ?? '')) / 1000 || 0;
}

export function validityOf(headers: IncomingHttpHeaders): Duration {
  const age = /^\d+$/.test(headers.age ?? '') ? Math.min(MAX_SECONDS, Number(headers.age)) : 0;
  return Math.max(0, Math.floor(Math.min(MAX_SECONDS, lifetimeOf(headers)) - age)) * SECOND;
}

/** Seconds since 1970 on the server's clock, so that agents that download apart still agree on which is newer. */
export function versionOf(headers: IncomingHttpHeaders): number {
  return Math.max(
    1,
    Math.floor((Date.parse(headers['last-modified'] ?? '') || Date.parse(headers.date ?? '') || 0) / 1000),
  );
}
