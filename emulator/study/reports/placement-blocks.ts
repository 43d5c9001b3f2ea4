/** How well a run's replicas were placed over time. See docs/measures.md. */

import { PlacementAnalysis, type ReferenceName } from '../../../src/analysis/placement.ts';
import { counted } from '../../../src/text/format.ts';
import type { Snapshot } from '../../recording/results/placements.ts';
import type { Summary } from '../../recording/results/summary.ts';
import { lineChart } from './charts.ts';
import type { Run } from './collection.ts';
import type { Block } from './page.ts';
import { readPlacements } from './runs.ts';

const MAX_SNAPSHOTS = 25;
/** A k-median reference takes 20 solutions, each of which reads a cost for every two nodes many times over. */
const MAX_SOLVED_SNAPSHOTS = 8;
const SOLVED_NODE_PAIRS = 1_000_000;

const TITLES: Record<ReferenceName, string> = {
  nodal: 'χ² index against nodal uniformity',
  spatial: 'χ² index against spatial uniformity',
  zone: 'χ² index against the nodes in the zone',
  kMedian: 'χ² index against the k-median',
};

function spread(snapshots: Snapshot[], most: number): Snapshot[] {
  const count = Math.min(most, snapshots.length);
  return Array.from(
    { length: count },
    (_, index) => snapshots[Math.floor(((index + 0.5) * snapshots.length) / count)]!,
  );
}

function least(values: number[]): number {
  return values.length === 0 ? 0 : values.reduce((one, other) => Math.min(one, other));
}

/** Only the first run is analysed, which keeps a report to seconds. */
export function placementBlocks(runs: Run[], { contacts }: Summary): Block[] {
  const { folder, scenario } = runs[0]!;
  if (contacts !== undefined)
    return [{ text: 'Placement is measured by distances, and a contact trace has no positions.' }];
  const all = readPlacements(folder)?.snapshots;
  if (all === undefined) return [{ text: 'The run has no placements.json, so there is nothing to analyse.' }];
  // A trace keeps its own coordinates, which need not start at the origin.
  const corner = (axis: 'x' | 'y'): number =>
    scenario.mobility.model === 'trace' ? least(all.flatMap((snapshot) => snapshot[axis])) : 0;
  const zone = scenario.demand.findLast((phase) => phase.zone)?.zone ?? null;
  const analysis = new PlacementAnalysis({ x: corner('x'), y: corner('y'), ...scenario.area }, zone, scenario.seed);
  const affordable = Math.ceil(SOLVED_NODE_PAIRS / scenario.nodes ** 2);
  const solved = spread(all, Math.min(MAX_SOLVED_SNAPSHOTS, affordable));

  const fitChart = (reference: ReferenceName): string[] => {
    const fits = (reference === 'kMedian' ? solved : spread(all, MAX_SNAPSHOTS)).flatMap((snapshot) => {
      const fit = analysis.fit(snapshot, reference);
      return fit ? [{ x: snapshot.t, ...fit }] : [];
    });
    if (fits.length === 0) return [];
    const logY = fits.every(({ index }) => index > 0) && fits.some(({ index, band }) => index > 10 * band);
    return [
      lineChart({ title: TITLES[reference], x: 'Time (s)', y: 'χ² index', logY }, [
        { label: 'replicas', points: fits.map(({ x, index }) => ({ x, y: index })), markers: true },
        { label: 'band: at or under it, they fit', points: fits.map(({ x, band }) => ({ x, y: band })), dashed: true },
      ]),
    ];
  };
  const charts = (Object.keys(TITLES) as ReferenceName[]).flatMap(fitChart);
  const costs = solved.flatMap((snapshot) => {
    const cost = analysis.costRatio(snapshot);
    return cost ? [{ x: snapshot.t, ...cost }] : [];
  });
  if (costs.length > 0) {
    const rules = [{ y: 1, label: 'k-median' }];
    charts.push(
      lineChart({ title: 'Cost of the placement', x: 'Time (s)', y: "Summed distance over the k-median's", rules }, [
        { label: 'replicas', points: costs.map(({ x, ours }) => ({ x, y: ours })), markers: true },
        { label: 'as many random nodes', points: costs.map(({ x, random }) => ({ x, y: random })), dashed: true },
      ]),
    );
  }
  const text = [
    `From the run with seed ${scenario.seed}: ${counted(Math.min(MAX_SNAPSHOTS, all.length), 'snapshot')}, and ${solved.length} for the k-median.`,
    'The index compares the distances between replicas with those of a reference; 95% of draws from the reference stay within its band.',
    'Snapshots with too few replicas, or too many nodes for the solver, are left out.',
    ...(scenario.radio.hotspot ? ['On a hotspot all clients are one hop apart, so a nearer replica saves none.'] : []),
  ].join(' ');
  return [{ text }, { charts }];
}
