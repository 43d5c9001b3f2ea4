import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bianchi } from '../../../../scripts/validation/bianchi.ts';
import {
  link,
  NOISY,
  OFDM_CASES,
  ON_THE_EDGE,
  THRESHOLDS,
  thresholdDb,
} from '../../../../scripts/validation/ofdm-cases.ts';
import { fieldCases, measure, SMALL_CASES, saturated } from '../../../../scripts/validation/reference-cases.ts';
import { describeNeeding, SHARED } from '../../../fixtures/requirements.ts';

function expectNear(ours, reference) {
  for (const [name, theirs] of Object.entries(reference)) {
    expect(Math.abs(ours[name] - theirs), name).toBeLessThan(name.endsWith('Share') ? 2 : 0.03 * theirs);
  }
}

test.each(SMALL_CASES)('as in ns-3: $title', async (each) => expectNear(await measure(each, 20, 2), each.ns3));

describeNeeding(['../shared'], 'the reference field', () => {
  test.each([0, 1])('case %d is as in ns-3', async (index) => {
    const each = fieldCases(readFileSync(join(SHARED, 'reference/positions320.csv'), 'utf8'))[index];
    expect(each.positions).toHaveLength(74);
    expectNear(await measure(each, 15, 2), each.ns3);
  });
});

const isAutomatic = ({ radio }) => radio.rateMbps === 'auto';

test.each(OFDM_CASES.filter((each) => !isAutomatic(each)))('as in ns-3: $title', async (each) => {
  const ours = await measure(each, 7, 1);
  for (const [name, theirs] of Object.entries(each.ns3))
    expect(Math.abs(ours[name] / theirs - 1), name).toBeLessThan(each.tolerance);
});

test.each([...OFDM_CASES.filter(isAutomatic), ON_THE_EDGE])("$title: no worse than ns-3's Minstrel", async (each) => {
  expect((await measure(each, 3, 1)).received).toBeGreaterThan(0.98 * each.ns3.received);
});

test('automatic rates at 15 m, which beat Minstrel by most, stay under the best fixed rate', async () => {
  const carried = async (rateMbps) => (await measure(link(15, 0, { ...NOISY, rateMbps }), 3, 1)).received;
  expect(await carried('auto')).toBeLessThan(await carried(24));
});

test.each(THRESHOLDS)(
  '$share of the frames at $mbps Mbit/s arrive at the ratio that ns-3 needs',
  ({ mbps, share, db }) => {
    expect(Math.abs(thresholdDb(mbps, share) - db)).toBeLessThan(0.3);
  },
);

test.each(THRESHOLDS.filter(({ mbps, share }) => mbps > 6 && share === 0.5))(
  'on the air too, at $mbps Mbit/s',
  async ({ mbps, db }) => {
    const shareAt = async (ratioDb) =>
      (await measure(link(20 * 10 ** ((12 - ratioDb) / 30), 'broadcast', { ...NOISY, rateMbps: mbps }), 1, 1))
        .receivedShare;
    expect(await shareAt(db - 0.1)).toBeLessThan(50);
    expect(await shareAt(db + 0.1)).toBeGreaterThan(50);
  },
);

test.each([2, 10, 50])("%d saturated senders follow Bianchi's model", async (senders) => {
  expectNear(await measure(saturated(senders, 0), 20, 2), bianchi(senders));
});
