/** Prints the tables of docs/validation.md. Give the reference layout's CSV as the argument to include the field cases. */
import { readFileSync } from 'node:fs';
import { bianchi } from './bianchi.ts';
import { OFDM_CASES, ON_THE_EDGE, THRESHOLDS, thresholdDb } from './ofdm-cases.ts';
import { type Figures, fieldCases, measure, SMALL_CASES, saturated } from './reference-cases.ts';

const SECONDS = 30;
const SEEDS = 5;
const LABELS: Record<keyof Figures, string> = {
  sent: 'sent/s',
  received: 'received/s',
  failedShare: '% of attempts fail',
  receivedShare: '% received',
};

function printRows(title: string, reference: Partial<Figures>, ours: Figures): void {
  for (const [name, theirs] of Object.entries(reference) as [keyof Figures, number][]) {
    const [gap, unit] = name.endsWith('Share')
      ? [ours[name] - theirs, ' points']
      : [100 * (ours[name] / theirs - 1), '%'];
    const cells = [
      title,
      LABELS[name],
      theirs.toFixed(1),
      ours[name].toFixed(1),
      `${gap < 0 ? '−' : '+'}${Math.abs(gap).toFixed(1)}${unit}`,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}

const layout = process.argv[2];
console.log('| case | figure | ns-3 | Driftcast | difference |\n|---|---|--:|--:|--:|');
for (const each of [
  ...SMALL_CASES,
  ...(layout === undefined ? [] : fieldCases(readFileSync(layout, 'utf8'))),
  ...OFDM_CASES,
  ON_THE_EDGE,
]) {
  printRows(each.title, each.ns3, await measure(each, SECONDS, SEEDS));
}
const gaps = THRESHOLDS.map(({ mbps, share, db }) => thresholdDb(mbps, share) - db);
console.log(
  `\nThe ${gaps.length} noise thresholds differ by ${Math.min(...gaps).toFixed(2)} to ${Math.max(...gaps).toFixed(2)} dB.`,
);
console.log('\n| senders | figure | Bianchi | Driftcast | difference |\n|---|---|--:|--:|--:|');
for (const senders of [2, 10, 50])
  printRows(String(senders), bianchi(senders), await measure(saturated(senders, 0), SECONDS, SEEDS));
