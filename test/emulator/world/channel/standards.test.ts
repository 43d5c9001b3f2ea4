import { expect, test } from 'vitest';
import { play } from './bench.ts';

//  0  |DIFS|--- data ---|
//  1                    |SIFS|- ACK -|
test.each([
  // DIFS 34, 180 of data, SIFS 16, and an ACK of 28 at 24 Mbit/s
  [{ standard: '802.11a' }, 'data 0 1034-1214', 'ack 1 1230-1258'],
  // At 9 Mbit/s the data are 238 symbols, and the ACK falls to 6 Mbit/s
  [{ standard: '802.11a', rateMbps: 9 }, 'data 0 1034-2006', 'ack 1 2022-2066'],
  // DIFS 50, SIFS 10, and 6 of signal extension after each frame
  [{ standard: '802.11g' }, 'data 0 1050-1236', 'ack 1 1246-1280'],
  [{ standard: '802.11g', rateMbps: 11 }, 'data 0 1050-2016', 'ack 1 2026-2330'],
  // DIFS 58, 1,464 of data, SIFS 32, and an ACK of 64
  [{ standard: '802.11p' }, 'data 0 1058-2522', 'ack 1 2554-2618'],
])('an exchange under %j', (radio, ...air) => {
  expect(play({ xs: [0, 10], sends: [[1000, 0, 1]], radio }).air).toEqual(air);
});

//  0  |DIFS|- data 180 -|timeout 45|DIFS|20 slots of 32|- data -|
test('an OFDM retry waits for the short timeout, and draws from twice the least window', () => {
  const { air } = play({ xs: [0, 50], sends: [[0, 0, 1]], draws: { 0: [[20, 32]] }, radio: { standard: '802.11a' } });
  expect(air.slice(0, 2)).toEqual(['data 0 34-214', 'data 0 473-653']);
});
