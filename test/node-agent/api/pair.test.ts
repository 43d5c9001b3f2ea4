/** Two agents with real stores, whose frames the test carries. */
import { randomBytes } from 'node:crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { decodeFrame } from '../../../src/wire/air.ts';
import { eventually } from '../../fixtures/programs.ts';
import { disk, heal } from '../store/faulty-disk.ts';
import { files } from '../store/stored.ts';
import { loneAgent } from './lone-agent.ts';

vi.mock('node:fs/promises', async (original) => (await import('../store/faulty-disk.ts')).faulty(await original()));
afterEach(() => void heal());

const ACCESS = { attempts: 10, timeout: 0.5 };

async function pair(quota) {
  const link = { passes: (_message) => true, ends: [] };
  const carry = (to) => (outputs) => {
    for (const { bytes } of outputs.filter(({ kind }) => kind === 'send')) {
      const message = decodeFrame(bytes);
      if (link.passes(message))
        setImmediate(() => link.ends[to]?.agent.live.act((node, now) => node.receive(now, message, null)));
    }
  };
  link.start = async (end, room, parts) => {
    link.ends[end] = await loneAgent(room, ACCESS, { carryOut: carry(1 - end), ...parts });
    return link.ends[end];
  };
  return { link, holder: await link.start(0, 1e8), asker: await link.start(1, quota) };
}

const publish = ({ agent }, name, bytes) => agent.publish(name, [bytes], bytes.length, null);
const held = ({ store }) => [...store.copies.sizes.keys()].sort();

async function get({ agent }, name, options = {}, signal = new AbortController().signal) {
  const parts = [];
  await agent.get(name, async (_, data) => void parts.push(Buffer.from(data)), signal, options);
  return Buffer.concat(parts);
}

/** The asker then keeps the only spare of 600 kB, and takes no other. */
async function withSpare(quota) {
  const { link, holder, asker } = await pair(quota);
  await publish(holder, 'spare', randomBytes(600_000));
  await eventually('the spare', () => holder.agent.live.node.keeperOf('spare') !== null);
  link.passes = ({ kind }) => kind !== 'probe';
  return { link, holder, asker };
}

test.each([100_000, 2_000_000])('an agent with a quota of 0 gets %i bytes, and keeps none of them', async (size) => {
  const { holder, asker } = await pair(0);
  const bytes = randomBytes(size);
  await publish(holder, 'film', bytes);
  expect((await get(asker, 'film')).equals(bytes)).toBe(true);
  await eventually('the deletion', () => files(asker.data).length + files(asker.data, 'drafts').length === 0);
  await expect(get(asker, 'film', { keep: true })).rejects.toMatchObject({
    reason: 'no-room',
    detail: expect.stringMatching(/quota/),
  });
});

test('on a full disk a download evicts a spare only when a block needs its room', async () => {
  const { link, holder, asker } = await withSpare(1e8);
  const bytes = randomBytes(500_000);
  await publish(holder, 'film', bytes);
  disk.space = { total: 1e8, free: 100_000 };
  let fetches = 0;
  link.passes = ({ kind }) => {
    fetches += Number(kind === 'fetch');
    return kind !== 'probe' && kind !== 'piece';
  };
  const got = get(asker, 'film');
  await eventually('several fetches', () => fetches > 3);
  expect(held(asker)).toEqual(['spare']);
  link.passes = ({ kind }) => kind !== 'probe';
  expect([(await got).equals(bytes), held(asker)]).toEqual([true, ['film']]);
});

test('a publication that breaks off evicts nothing, and one that arrives does', async () => {
  const { asker } = await withSpare(1e6);
  const bytes = randomBytes(900_000);
  function* broken() {
    yield bytes.subarray(0, 800_000);
    throw new Error('the sender has gone');
  }
  await expect(asker.agent.publish('own', broken(), bytes.length, null)).rejects.toThrow('has gone');
  expect(held(asker)).toEqual(['spare']);
  await publish(asker, 'own', bytes);
  expect(held(asker)).toEqual(['own']);
});

test('a withdrawal outlives a restart of its agent, and wins over an earlier publication', async () => {
  const { link, holder, asker } = await pair(1e8);
  await publish(holder, 'map', randomBytes(10));
  await eventually('the entry', () => asker.agent.list().length === 1);
  link.passes = () => false;
  for (const size of [20, 30]) await publish(holder, 'map', randomBytes(size));
  await new Promise((resolve) => setTimeout(resolve, 100));
  await asker.agent.withdraw('map');
  await asker.agent.stop();
  const restarted = await link.start(1, 1e8, { data: asker.data, firstSerial: 1e6 });
  link.passes = () => true;
  await eventually('the withdrawal', () => holder.agent.list().length === 0);
  expect(restarted.agent.list()).toEqual([]);
});
