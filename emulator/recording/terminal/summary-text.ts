import { byteSize, columns, counted, decimal, percent, timeSpan } from '../../../src/text/format.ts';
import { printable } from '../../../src/text/printable.ts';
import { actionsOf } from '../../scenario/actions.ts';
import { seeksTarget } from '../results/own-code.ts';
import { hasDecisions, type Summary, type SummaryWithDecisions } from '../results/summary.ts';
import { drawCount } from './count-chart.ts';

const ITEMS_SHOWN = 5;
const ACTIONS_SHOWN = 12;

function listCounts(counts: Record<string, number>): string {
  const entries = Object.entries(counts).filter(([, count]) => count > 0);
  return entries.map(([name, count]) => `${decimal(count)} ${name}`).join(', ') || 'none';
}

function decisionRows({ decisions, workload, scenario }: SummaryWithDecisions): [string, string][] {
  return [
    [
      'Decisions',
      `${decimal(decisions.replicate)} replicate, ${decimal(decisions.handOver)} hand over, ${decimal(decisions.drop)} drop`,
    ],
    ['Workload', `mean ${decimal(workload.mean, 1)} queries a period, reference ${scenario.replication.referenceLoad}`],
  ];
}

function transferRows({ transfers: { deliveredBytes, movedBytes } }: Summary): [string, string][] {
  if (deliveredBytes === null || movedBytes === null) return [];
  return [
    ['Transfers', `${byteSize(deliveredBytes)} delivered to requests, ${byteSize(movedBytes)} moved to place copies`],
  ];
}

function itemLines({ items, scenario }: Summary): string[] {
  if (items === undefined) return [];
  const rows = items
    .slice(0, ITEMS_SHOWN)
    .map(({ name, size, issued, solved, latency, meanCopies }) => [
      name,
      byteSize(size),
      decimal(issued),
      decimal(solved),
      timeSpan(latency.p50),
      decimal(meanCopies, 1),
    ]);
  const count = scenario.items?.count ?? rows.length;
  return [
    '',
    count > rows.length ? `The ${rows.length} most popular of ${decimal(count)} items:` : 'By item:',
    ...columns([['item', 'size', 'requests', 'solved', 'median', 'mean copies'], ...rows]).map((line) => `  ${line}`),
  ];
}

/** Of many actions, only the first that are not done are listed. */
function actionLines({ actions: results = [], scenario }: Summary): string[] {
  if (results.length === 0) return [];
  const counts = new Map<string, number>();
  for (const { outcome } of results) counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  const rows = actionsOf(scenario)
    .filter(({ index }) => results.length <= ACTIONS_SHOWN || results[index]!.outcome !== 'done')
    .slice(0, ACTIONS_SHOWN)
    .map(({ index, at, node, verb, name }) => {
      const { outcome, endedAt, got } = results[index]!;
      const after = endedAt !== null && endedAt > at ? ` after ${timeSpan(endedAt - at)}` : '';
      const source = typeof got === 'number' ? `, with the bytes of #${got}` : '';
      return `  ${`#${index}`.padEnd(4)} at ${at} s, node ${node}, ${verb} ${name}: ${outcome}${after}${source}`;
    });
  return ['', `Actions: ${listCounts(Object.fromEntries(counts))}`, ...rows].map((line) => printable(line));
}

function protocolRows(summary: Summary): [string, string][] {
  const { requests, replicas, topology, scenario, ownCode } = summary;
  const { latency } = requests;
  const target = seeksTarget(scenario, ownCode) ? `, target ${decimal(replicas.target, 1)}` : '';
  const redundancy = hasDecisions(summary) ? `, by ${decimal(requests.redundancy, 2)} replicas each` : '';
  return [
    [
      'Replicas',
      `mean ${decimal(replicas.mean, 1)}${target}; ${decimal(replicas.min)} to ${decimal(replicas.max)}, ${replicas.final} at the end`,
    ],
    ['Requests', `${percent(requests.solvingRatio)} of ${decimal(requests.issued)} solved${redundancy}`],
    ['Failures', listCounts(requests.failures)],
    [
      'Latency',
      `median ${timeSpan(latency.p50)}, 95% within ${timeSpan(latency.p95)}, at most ${timeSpan(latency.max)}`,
    ],
    ...transferRows(summary),
    ...(hasDecisions(summary) ? decisionRows(summary) : []),
    [
      'Network',
      `mean degree ${decimal(topology.meanDegree, 1)}; ${percent(topology.withinOneHop, 0)} within one hop of a replica, ${percent(topology.withinTwoHops, 0)} within two`,
    ],
  ];
}

function codeRow({ kind, name }: NonNullable<Summary['ownCode']>): [string, string] {
  return [kind === 'program' ? 'Program' : 'Policy', name];
}

function contactsRow({ inTrace, started }: NonNullable<Summary['contacts']>): [string, string] {
  return ['Contacts', `${decimal(started)} started before the end, of ${decimal(inTrace)} unbroken ones in the trace`];
}

function trafficRow({ traffic }: Summary): [string, string] {
  const sent = traffic.reduce((sum, flow) => sum + flow.sent, 0);
  const received = traffic.flatMap((flow) => Object.values(flow.received)).reduce((sum, count) => sum + count, 0);
  return [
    'Traffic',
    `${counted(traffic.length, 'flow')}: ${decimal(sent)} frames sent, ${counted(received, 'reception')}`,
  ];
}

function lagRow({ p95, max, agents }: NonNullable<Summary['host']['lag']>, hasAgents: boolean): [string, string] {
  const ofAgents = hasAgents ? `; agents 95% within ${timeSpan(agents.p95)}` : '';
  return ['Lag', `emulator 95% within ${timeSpan(p95)}, at most ${timeSpan(max)}${ofAgents}`];
}

function commandsRow(statuses: (number | null)[]): [string, string] {
  const counts: Record<string, number> = {};
  for (const status of statuses) {
    const state = status === null ? 'had not ended' : `ended with status ${status}`;
    counts[state] = (counts[state] ?? 0) + 1;
  }
  const failed = statuses.findIndex(Boolean);
  return ['Commands', listCounts(counts) + (failed < 0 ? '' : `; see nodes/${failed}/output.log`)];
}

export function summaryText(summary: Summary): string {
  const { channel, host, scenario, ownCode, endedAt } = summary;
  const hasCopies = summary.replicas.series.some(([, count]) => count > 0);
  const speed = host.runSeconds > 0 ? endedAt / host.runSeconds : null;
  const rows: [string, string][] = [
    ...(ownCode === undefined ? [] : [codeRow(ownCode)]),
    ...(hasCopies || summary.requests.issued > 0 ? protocolRows(summary) : []),
    ...(summary.traffic.length > 0 ? [trafficRow(summary)] : []),
    ...(summary.contacts === undefined ? [] : [contactsRow(summary.contacts)]),
    ['Channel', `${counted(channel.frames, 'frame')}, ${timeSpan(channel.airtime)} of airtime`],
    ['Lost', listCounts(channel.drops)],
    [
      'Host',
      `started in ${timeSpan(host.startSeconds)}, ran in ${timeSpan(host.runSeconds)}, ${decimal(speed, 1)}× real time`,
    ],
    ...(host.lag === null ? [] : [lagRow(host.lag, host.commands === undefined)]),
    host.commands === undefined ? ['Digest', summary.digest.slice(0, 16)] : commandsRow(host.commands.statuses),
  ];
  const span = `${decimal(scenario.warmup)} s to ${decimal(endedAt, Number.isInteger(endedAt) ? 0 : 1)} s`;
  return [
    ...(hasCopies ? ['', `Replicas${summary.items ? ' of all items' : ''} over time`, ...drawCount(summary)] : []),
    '',
    ...(summary.complete ? [] : [`Cut short at ${decimal(endedAt, 1)} s of ${decimal(scenario.duration)} s.`]),
    endedAt > scenario.warmup ? `From ${span}:` : 'The warm-up was not over, so there are no statistics.',
    ...rows.map(([label, text]) => `  ${label.padEnd(10)} ${printable(text)}`),
    ...itemLines(summary),
    ...actionLines(summary),
    '',
  ].join('\n');
}
