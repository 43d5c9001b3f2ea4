/** The radios that the runs had, and how far a noisy one carries. */
import { broadcastRateOf, deliveryRatio, unicastRatesOf } from '../../phy/link-quality.ts';
import type { Rate } from '../../phy/standards.ts';
import { radioFacts } from '../../recording/results/radio-text.ts';
import type { Scenario } from '../../scenario/schema.ts';
import { meanSignalDbm } from '../../world/channel/propagation.ts';
import { type Curve, lineChart } from './charts.ts';
import { type Grid, settingsText } from './grid.ts';
import type { Block } from './page.ts';

const MAX_RADIOS = 5;
const CHART_POINTS = 80;
/** The chart ends where the mean signal has sunk to the noise, or this much under it if fading can lift a frame. */
const FADING_MARGIN_DB = 3;

function deliveryChart(radio: Scenario['radio'], noiseDbm: number): string {
  let farthest = radio.range / 100;
  while (meanSignalDbm(radio, farthest) > noiseDbm - (radio.fading === null ? 0 : FADING_MARGIN_DB)) farthest *= 1.05;
  const broadcastRate = broadcastRateOf(radio);
  const curve = (rate: Rate): Curve => ({
    label: `${rate.mbps} Mbit/s${rate === broadcastRate ? ', as broadcasts' : ''}`,
    points: Array.from({ length: CHART_POINTS + 1 }, (_, step) => {
      const x = (step * farthest) / CHART_POINTS;
      return { x, y: deliveryRatio(radio, rate, meanSignalDbm(radio, x)) };
    }),
  });
  const rates = unicastRatesOf(radio);
  const shown = new Set([broadcastRate, ...[0, rates.length >> 1, rates.length - 1].map((index) => rates[index]!)]);
  const y = 'Share of 1,000-byte frames that arrive';
  const title = 'A quiet link with no shadowing';
  return lineChart({ title, x: 'Distance (m)', y, yDomain: [0, 1] }, [...shown].map(curve));
}

export function radioBlocks({ keys, cells }: Grid): Block[] {
  const isOfRadio = (_: unknown, column: number): boolean => /^radio\b/.test(keys[column]!);
  const columns = new Map<string, { label: string; facts: Record<string, string> }>();
  for (const { values, runs } of cells) {
    const { scenario, hasContacts } = runs[0]!;
    const identity = JSON.stringify([scenario.radio, hasContacts]);
    const label = settingsText(keys.filter(isOfRadio), values.filter(isOfRadio)) || 'In the run';
    if (!columns.has(identity)) columns.set(identity, { label, facts: radioFacts(scenario.radio, hasContacts) });
    if (columns.size > MAX_RADIOS)
      return [{ heading: 'Radio' }, { text: `The runs have over ${MAX_RADIOS} radios. Their keys are listed below.` }];
  }
  const radios = [...columns.values()];
  const rows = Object.keys(radios[0]!.facts).map((name) => [name, ...radios.map(({ facts }) => facts[name]!)]);
  const { radio } = cells[0]!.runs[0]!.scenario;
  return [
    { heading: 'Radio' },
    { table: [['', ...radios.map(({ label }) => label)], ...rows] },
    ...(radios.length === 1 && radio.noiseDbm !== null ? [{ charts: [deliveryChart(radio, radio.noiseDbm)] }] : []),
  ];
}
