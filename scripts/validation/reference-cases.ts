/**
 * The cases measured with ns-3 3.37, as scenarios, with its figures. 1,000-byte payloads; rates are for each second,
 * and shares are in percent.
 */
import { Emulation } from '../../emulator/emulation.ts';
import { resolveScenario } from '../../emulator/scenario/load.ts';
import type { Scenario } from '../../emulator/scenario/schema.ts';

export type Place = [x: number, y: number];
type Flow = Omit<Scenario['traffic'][number], 'bytes'>;
export type Radio = Partial<Omit<Scenario['radio'], 'hotspot'>> & { hotspot?: object };

export interface Figures {
  sent: number;
  received: number;
  /** Attempts that delivered nothing new. */
  failedShare: number;
  receivedShare: number;
}

export interface ReferenceCase {
  title: string;
  positions: Place[];
  flows: Flow[];
  radio?: Radio;
  /** The one node whose receptions count, or null for all. */
  listener: number | null;
  ns3: Partial<Figures>;
}

const WARMUP_SECONDS = 3;

/** Senders on a circle of 5 m around node 0. */
export function saturated(senders: number, to: Flow['to'], ns3: Partial<Figures> = {}): ReferenceCase {
  const angles = Array.from({ length: senders }, (_, index) => (2 * Math.PI * index) / senders);
  return {
    title: `Saturated ${to === 0 ? 'unicast' : 'broadcast'}, ${senders} sender${senders > 1 ? 's' : ''}`,
    positions: [[5, 5], ...angles.map((angle): Place => [5 + 5 * Math.cos(angle), 5 + 5 * Math.sin(angle)])],
    flows: angles.map((_, index) => ({ from: index + 1, to, rate: 'saturated' })),
    listener: 0,
    ns3,
  };
}

export function hiddenPair(title: string, to: Flow['to'], rate: Flow['rate'], ns3: Partial<Figures>): ReferenceCase {
  const positions = [15, 0, 30].map((x): Place => [x, 0]);
  return { title, positions, flows: [1, 2].map((from) => ({ from, to, rate })), listener: 0, ns3 };
}

export const SMALL_CASES: ReferenceCase[] = [
  saturated(1, 0, { received: 609.9 }),
  saturated(5, 0, { received: 651.5, failedShare: 17.4 }),
  saturated(20, 0, { received: 591, failedShare: 39.2 }),
  saturated(1, 'broadcast', { sent: 754.5, received: 754.5 }),
  saturated(5, 'broadcast', { sent: 1040.2, received: 808.6 }),
  saturated(20, 'broadcast', { sent: 1617.7, received: 509.6 }),
  hiddenPair('Hidden pair, saturated unicast', 0, 'saturated', { received: 425, failedShare: 39.8 }),
  hiddenPair('Hidden pair, broadcast at 100/s', 'broadcast', 100, { receivedShare: 81.7 }),
];

/** `csv` is the reference layout of 320 nodes, whose last two columns are x and y. */
export function fieldCases(csv: string): ReferenceCase[] {
  const rows = csv
    .trim()
    .split('\n')
    .map((line) => line.split(',').slice(-2).map(Number) as Place);
  const positions = rows.filter(([x, y]) => x < 100 && y < 100);
  const nearestTo = (from: number): number => {
    const [x, y] = positions[from]!;
    const distances = positions.map((other, node) =>
      node === from ? Number.POSITIVE_INFINITY : Math.hypot(other[0] - x, other[1] - y),
    );
    return distances.indexOf(Math.min(...distances));
  };
  const field = (kind: string, to: (from: number) => Flow['to'], ns3: Partial<Figures>): ReferenceCase => ({
    title: `Field of ${positions.length}, ${kind} at 20/s`,
    positions,
    flows: positions.map((_, from) => ({ from, to: to(from), rate: 20 })),
    listener: null,
    ns3,
  });
  return [
    field('broadcast', () => 'broadcast', { sent: 1471, received: 9847 }),
    field('unicast', nearestTo, { sent: 1652, received: 1471 }),
  ];
}

/** Runs a case through the ordinary emulator, once for each seed from 1, and pools the counts. */
export async function measure(
  { positions, flows, radio = {}, listener }: ReferenceCase,
  seconds: number,
  seeds: number,
): Promise<Figures> {
  let sent = 0;
  let received = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const scenario = resolveScenario({
      seed,
      warmup: WARMUP_SECONDS,
      duration: WARMUP_SECONDS + seconds,
      mobility: { model: 'static', positions },
      replication: { initialReplicas: 0 },
      demand: [],
      traffic: flows,
      radio,
    });
    const { summary, error } = await new Emulation(scenario).run();
    if (error !== null) throw error;
    for (const flow of summary.traffic) {
      sent += flow.sent;
      const counts = listener === null ? Object.values(flow.received) : [flow.received[listener] ?? 0];
      for (const count of counts) received += count;
    }
  }
  const receivedShare = (100 * received) / sent;
  return {
    sent: sent / seconds / seeds,
    received: received / seconds / seeds,
    receivedShare,
    failedShare: 100 - receivedShare,
  };
}
