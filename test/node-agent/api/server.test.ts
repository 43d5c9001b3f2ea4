import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_ITEM_BYTES } from '../../../src/wire/limits.ts';
import { eventually } from '../../fixtures/programs.ts';
import { loneAgent } from './lone-agent.ts';

function begin({ port, token }, method, path, extra = {}) {
  const headers = { authorization: `Bearer ${token}`, connection: 'keep-alive', ...extra };
  return request({ host: '127.0.0.1', port, method, path, headers, agent: false }).on('error', () => {});
}

async function call(lone, method, path, content = undefined, extra = {}) {
  const [response] = await once(begin(lone, method, path, extra).end(content), 'response');
  const { statusCode: status, headers } = response;
  const body = await buffer(response);
  return { status, headers, body, ...(headers['content-type'] === 'application/json' && JSON.parse(body)) };
}

test('the API is on loopback, and does nothing without the token', async () => {
  const lone = await loneAgent();
  expect(lone.api.server.address().address).toBe('127.0.0.1');
  for (const authorization of ['', lone.token, `Bearer ${lone.token}x`]) {
    for (const path of ['/v1/status', '/v1/items/map', '/other'])
      expect((await call(lone, 'PUT', path, 'x', { authorization })).status).toBe(401);
  }
  expect(lone.agent.status.items).toEqual([]);
});

test.each(['maps/café ?#%', '..', '<b>"x"</b>'])('%s is published, listed, fetched and removed', async (name) => {
  const lone = await loneAgent();
  const path = `/v1/items/${encodeURIComponent(name)}`;
  const sha256 = createHash('sha256').update('north').digest('hex');
  expect(await call(lone, 'PUT', `${path}?validFor=60`, 'north')).toMatchObject({ name, version: 1, size: 5, sha256 });
  expect((await call(lone, 'GET', '/v1/status')).items).toMatchObject([{ name, pinned: true, validFor: 60 }]);
  const { body, headers } = await call(lone, 'GET', `/v1/items/${encodeURIComponent(name.normalize('NFD'))}`);
  expect(String(body)).toBe('north');
  expect(headers).toMatchObject({ 'content-type': 'application/octet-stream', 'driftcast-sha256': sha256 });
  expect((await call(lone, 'DELETE', path)).status).toBe(204);
  expect(await call(lone, 'GET', path)).toMatchObject({ status: 404, error: 'no-reply' });
});

test.each([
  ['GET', '/', 404, 'no-such-route'],
  ['PUT', '/v1/status', 405, 'bad-method'],
  ['DELETE', '/v1/items/map', 404, 'not-held'],
  ['GET', '/v1/items/', 400, 'bad-name'],
  ['GET', '/v1/items/%ff', 400, 'bad-name'],
  ['GET', '/v1/items/a%0d%0ab', 400, 'bad-name'],
  ['GET', `/v1/items/${'x'.repeat(120)}`, 404, 'no-reply'],
  ['GET', `/v1/items/${'x'.repeat(121)}`, 400, 'bad-name'],
  ['PUT', '/v1/items/map?validFor=0', 400, 'bad-validity'],
  ['PUT', '/v1/items/map?valid-for=60', 400, 'bad-query'],
  ['PUT', '/v1/items/map', 507, 'not-stored'],
])('%s %s gives %i %s', async (method, path, status, error) => {
  const content = method === 'PUT' ? 'over quota' : undefined;
  expect(await call(await loneAgent(5), method, path, content)).toMatchObject({ status, error });
});

test('16 MiB are taken and one byte more is not, whether or not the length is stated', async () => {
  const lone = await loneAgent();
  const put = async (size, extra) => (await call(lone, 'PUT', '/v1/items/big', Buffer.alloc(size), extra)).status;
  expect(await put(MAX_ITEM_BYTES)).toBe(200);
  expect(await put(MAX_ITEM_BYTES + 1)).toBe(413);
  expect(await put(MAX_ITEM_BYTES + 1, { 'transfer-encoding': 'chunked' })).toBe(413);
});

test('uploads are bounded, and one that is abandoned publishes nothing and frees its share', async () => {
  const lone = await loneAgent();
  const uploads = [1, 2, 3, 4].map(() => begin(lone, 'PUT', '/v1/items/half'));
  for (const upload of uploads) upload.write('half');
  await eventually('four uploads', () => lone.api.publishingBytes === 4 * MAX_ITEM_BYTES);
  expect((await call(lone, 'PUT', '/v1/items/map', 'x')).error).toBe('busy');
  for (const upload of uploads) upload.destroy();
  await eventually('room', async () => (await call(lone, 'PUT', '/v1/items/map', 'x')).status === 200);
  expect(lone.agent.status.items.map(({ name }) => name)).toEqual(['map']);
});

test('any path gets a named refusal', async () => {
  const lone = await loneAgent();
  const unit = fc.constantFrom('%', '%00', '%c3', '%a9', '/', '..', '?', '=', '&', '\\', 'a');
  const property = fc.asyncProperty(fc.string({ unit }), async (rest) => {
    expect(['bad-name', 'bad-query', 'not-held']).toContain((await call(lone, 'DELETE', `/v1/items/${rest}`)).error);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
