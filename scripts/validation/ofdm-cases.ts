/** The cases measured with ns-3 3.37 under 802.11a, g and p, with noise, fading and an access point. */
import { errorCurveOf } from '../../emulator/phy/error-rates.ts';
import { dataBits, fromDb } from '../../emulator/phy/link-quality.ts';
import { rateOf, STANDARDS } from '../../emulator/phy/standards.ts';
import { type Figures, hiddenPair, type Radio, type ReferenceCase, saturated } from './reference-cases.ts';

/** With the share by which a figure may differ from ns-3's. */
export interface OfdmCase extends ReferenceCase {
  tolerance: number;
}

const A = { standard: '802.11a' } as const;
export const NOISY = { ...A, model: 'log-distance', noiseDbm: -94 } as const;

function fixedRate(
  standard: Radio['standard'],
  rateMbps: number,
  senders: number,
  sent: number,
  received: number,
): OfdmCase {
  const title = `${standard} at ${rateMbps}, ${senders} sender${senders > 1 ? 's' : ''}`;
  return { ...saturated(senders, 0, { sent, received }), title, radio: { standard, rateMbps }, tolerance: 0.02 };
}

/** Node 1 sends to node 0 as fast as it can. */
export function link(metres: number, to: 0 | 'broadcast', radio: Radio, ns3: Partial<Figures> = {}): ReferenceCase {
  return {
    ...saturated(1, to, ns3),
    positions: [
      [0, 0],
      [metres, 0],
    ],
    radio,
  };
}

function faded(metres: number, fading: number, to: 0 | 'broadcast', rateMbps: number, ns3: Partial<Figures>): OfdmCase {
  const title = `Fading with m = ${fading}, ${to === 0 ? 'unicast' : to} at ${rateMbps}, ${metres} m`;
  return { ...link(metres, to, { ...NOISY, fading, rateMbps }, ns3), title, tolerance: 0.04 };
}

/** The access point stands beside the sink, and runs nothing. */
function relayed(senders: number, to: 0 | 'broadcast', sent: number, received: number): OfdmCase {
  const { positions, title, ...rest } = saturated(senders, to, { sent, received });
  const radio = { ...A, hotspot: { accessPoint: positions.length, agent: false, dtim: 0 } };
  return {
    ...rest,
    title: title.replace('Saturated', 'Access point,'),
    positions: [...positions, [5, 6]],
    radio,
    tolerance: 0.04,
  };
}

function automatic(metres: number, received: number): OfdmCase {
  return {
    ...link(metres, 0, { ...NOISY, rateMbps: 'auto' }, { received }),
    title: `Automatic rates, ${metres} m`,
    tolerance: 0.1,
  };
}

export const OFDM_CASES: OfdmCase[] = [
  fixedRate('802.11a', 54, 1, 3073, 3073),
  fixedRate('802.11a', 54, 5, 4157.1, 3073.4),
  fixedRate('802.11a', 54, 20, 5163.5, 2727.7),
  fixedRate('802.11a', 6, 5, 743.8, 549.9),
  fixedRate('802.11g', 54, 1, 2327.5, 2327.6),
  fixedRate('802.11g', 54, 5, 3481.4, 2594.6),
  fixedRate('802.11g', 54, 20, 4445, 2357.3),
  fixedRate('802.11p', 6, 5, 702.5, 521.9),
  {
    ...hiddenPair('802.11a at 54, hidden pair', 0, 'saturated', { sent: 3411.6, received: 2435 }),
    radio: A,
    tolerance: 0.04,
  },
  faded(10, 1, 'broadcast', 6, { sent: 646.8, received: 633.6 }),
  faded(20, 1, 'broadcast', 6, { received: 551 }),
  faded(30, 1, 'broadcast', 6, { received: 377 }),
  faded(20, 3, 'broadcast', 6, { received: 638 }),
  faded(10, 1, 0, 24, { sent: 1788.5, received: 1363.1 }),
  relayed(1, 0, 1776.3, 1567),
  relayed(4, 0, 3308.5, 628.9),
  relayed(1, 'broadcast', 598.5, 501),
  automatic(5, 3058.6),
  automatic(12, 2266.9),
  automatic(15, 1663.2),
  automatic(20, 1367.6),
  automatic(30, 820.2),
  automatic(35, 571.8),
];

/** 48 Mbit/s is on its edge here, and ns-3's Minstrel carries less than it does at 12 m. */
export const ON_THE_EDGE = automatic(10, 2059);

const SHARES = [0.1, 0.5, 0.9];
const RATIOS_DB = [
  [6, 2.98, 3.33, 3.87],
  [9, 5.82, 6.18, 6.76],
  [12, 5.99, 6.34, 6.88],
  [18, 8.83, 9.19, 9.77],
  [24, 12.41, 12.81, 13.41],
  [36, 15.51, 15.9, 16.51],
  [48, 20.25, 20.65, 21.25],
  [54, 21.46, 21.87, 22.51],
];

/** The ratio of signal to noise at which a share of the frames arrives in ns-3. */
export const THRESHOLDS = RATIOS_DB.flatMap(([mbps, ...ratios]) =>
  ratios.map((db, at) => ({ mbps: mbps!, share: SHARES[at]!, db })),
);

/** The same by our error model. */
export function thresholdDb(mbps: number, share: number): number {
  const rate = rateOf(STANDARDS['802.11a'], mbps)!;
  let db = 0;
  while (Math.exp(-dataBits(rate) * errorCurveOf(rate).lossPerBit(fromDb(db))) < share) db += 0.005;
  return db;
}
