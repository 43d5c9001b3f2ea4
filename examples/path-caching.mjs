// @ts-check
/**
 * Path caching, the usual baseline for replication. A query is flooded. A node that holds the item replies along the
 * path that the query took, and each node on the way back keeps a copy for a while. An initial copy is kept for good.
 * A reply is one frame, so an item may have up to about 2,100 bytes.
 *
 *     driftcast run small --program examples/path-caching.mjs --agents inline
 */
import { createHash } from 'node:crypto';

/**
 * @typedef {object} Settings What `programSettings` may change. Times are seconds.
 * @property {number} maxHops How far a query travels.
 * @property {number} attempts Queries for one request.
 * @property {number} timeout How long to wait for a reply.
 * @property {number} cacheTime How long a relay keeps a copy.
 *
 * @typedef {{ type: 'query', id: string, name: string, from: number, hops: number }} Query
 * @typedef {{ type: 'reply', id: string, name: string, size: number }} Reply
 */

/** @type {Settings} */
const DEFAULTS = { maxHops: 5, attempts: 5, timeout: 2, cacheTime: 100 };
const SECOND = 1_000_000;
/** Neighbours hear a query at the same instant, so each waits up to this long, or their frames would collide. */
const JITTER = 10_000;
const ROUTE_LIFETIME = 10 * SECOND;

/** @type {import('driftcast/emulator').Program<Partial<Settings>>} */
export default function start() {
  let settings = DEFAULTS;
  let self = 0;
  let now = 0;
  let randomState = 0;
  /** @type {import('driftcast/emulator').ProgramOutput[]} */
  let outputs = [];
  /** @type {{ at: number, action: () => void }[]} Soonest first. */
  const timers = [];
  /** @type {Map<string, number>} The size of each item held. */
  const items = new Map();
  /** @type {Map<string, { from: number, at: number, isAnswered: boolean }>} Where each recent query came from. */
  const routes = new Map();
  /** @type {Set<string>} This node's open requests. */
  const open = new Set();

  /** Uniform in [0, 1). Math.random would make every run different. */
  function random() {
    randomState = (Math.imul(randomState, 1_664_525) + 1_013_904_223) >>> 0;
    return randomState / 2 ** 32;
  }

  /** @param {number} delay @param {() => void} action */
  function after(delay, action) {
    timers.push({ at: now + Math.round(delay), action });
    timers.sort((one, other) => one.at - other.at);
  }

  /** A frame is a line of JSON. A reply is padded by the item's size, to take its time on the air.
   * @param {number | null} to @param {Query | Reply} message */
  function send(to, message) {
    const content = ' '.repeat(message.type === 'reply' ? message.size : 0);
    outputs.push({ kind: 'send', to, data: Buffer.from(JSON.stringify(message) + content).toString('base64') });
  }

  /** @param {string} id @param {number} from */
  function remember(id, from) {
    for (const [old, { at }] of routes) {
      if (now - at < ROUTE_LIFETIME) break;
      routes.delete(old);
    }
    routes.set(id, { from, at: now, isAnswered: false });
  }

  /** @param {string} request @param {string} name @param {number} attempt */
  function search(request, name, attempt) {
    if (!open.has(request)) return;
    if (items.has(name)) {
      open.delete(request);
      outputs.push({ kind: 'solved', request });
    } else if (attempt > settings.attempts) {
      open.delete(request);
      outputs.push({ kind: 'failed', request, reason: 'no-reply' });
    } else {
      const id = `${request}/${attempt}`;
      remember(id, self);
      send(null, { type: 'query', id, name, from: self, hops: 1 });
      after(settings.timeout * SECOND, () => search(request, name, attempt + 1));
    }
  }

  /** @param {Query} query */
  function hearQuery({ id, name, from, hops }) {
    if (routes.has(id)) return;
    remember(id, from);
    const size = items.get(name);
    if (size !== undefined) after(random() * JITTER, () => send(from, { type: 'reply', id, name, size }));
    else if (hops < settings.maxHops)
      after(random() * JITTER, () => send(null, { type: 'query', id, name, from: self, hops: hops + 1 }));
  }

  /** @param {Reply} reply */
  function hearReply(reply) {
    const route = routes.get(reply.id);
    if (route === undefined || route.isAnswered) return;
    route.isAnswered = true;
    if (route.from === self) {
      const request = reply.id.slice(0, reply.id.indexOf('/'));
      if (open.delete(request)) outputs.push({ kind: 'solved', request });
    } else {
      send(route.from, reply);
      cache(reply);
    }
  }

  /** @param {Reply} reply */
  function cache({ name, size }) {
    if (items.has(name)) return;
    items.set(name, size);
    outputs.push({ kind: 'acquired', name });
    after(settings.cacheTime * SECOND, () => {
      items.delete(name);
      outputs.push({ kind: 'released', name });
    });
  }

  return (wake) => {
    now = wake.now;
    outputs = [];
    for (const input of wake.inputs) {
      if (input.kind === 'start') {
        self = input.node;
        settings = { ...DEFAULTS, ...input.settings };
        randomState = createHash('sha256').update(`${input.seed} ${input.node} ${input.boot}`).digest().readUInt32BE();
      } else if (input.kind === 'copy') {
        items.set(input.name, input.size);
      } else if (input.kind === 'request') {
        open.add(input.request);
        search(input.request, input.name, 1);
      } else if (input.kind === 'frame') {
        /** @type {Query | Reply} */
        const message = JSON.parse(Buffer.from(input.data, 'base64').toString());
        if (message.type === 'query') hearQuery(message);
        else hearReply(message);
      }
    }
    while (timers[0] !== undefined && timers[0].at <= now) timers.shift()?.action();
    return { outputs, deadline: timers[0]?.at ?? null };
  };
}
