import { expect, test } from 'vitest';
import { FlowTally } from '../../../../emulator/recording/results/flow-tally.ts';

test('each flow names only the nodes that received something of it', () => {
  const flow = { from: 0, rate: 1, bytes: 100 };
  const tally = new FlowTally([
    { ...flow, to: 7 },
    { ...flow, to: 'broadcast' },
    { ...flow, to: 3 },
  ]);
  for (const index of [0, 0, 0, 1, 1, 2]) tally.sent(index);
  for (const node of [7, 7]) tally.received(0, node);
  for (const node of [2, 5, 2]) tally.received(1, node);
  expect(tally.figures).toStrictEqual([
    { sent: 3, received: { 7: 2 } },
    { sent: 2, received: { 2: 2, 5: 1 } },
    { sent: 1, received: {} },
  ]);
});
