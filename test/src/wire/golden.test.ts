/** Deployed nodes depend on these bytes. See the versioning rules in docs/wire.md before changing them. */
import { expect, test } from 'vitest';
import { encodeLink } from '../../../src/link/messages.ts';
import { encodeFrame } from '../../../src/wire/air.ts';
import { DATAGRAMS, FRAMES, LONGER_DATAGRAMS, LONGER_FRAMES, TOKEN } from './samples.ts';

const listing = (messages, encode) =>
  messages.map((message) => `${message.kind} ${Buffer.from(encode(message)).toString('hex')}\n`).join('');

test('the air layout is unchanged', async () => {
  await expect(listing([...FRAMES, ...LONGER_FRAMES], encodeFrame)).toMatchFileSnapshot('golden/air.txt');
});

test('the link layout is unchanged', async () => {
  await expect(
    listing([...DATAGRAMS, ...LONGER_DATAGRAMS], (message) => encodeLink(TOKEN, message)),
  ).toMatchFileSnapshot('golden/link.txt');
});
