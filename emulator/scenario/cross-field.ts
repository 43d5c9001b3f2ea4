import { meanChord } from '../mobility/area.ts';
import { actionsRule } from './action-rules.ts';
import { actionsOf, hasActions } from './actions.ts';
import { CHANNEL_RULES } from './channel-rules.ts';
import { DEFAULT_CONTENT, ITEM_RULES } from './item-rules.ts';
import type { Problem } from './problems.ts';
import { broken, nodeInRange, type Rule, validName } from './rules.ts';
import type { Scenario } from './schema.ts';

const SHORT_RUN_SECONDS = 1000;

/** With shorter legs, a run would spend its time drawing waypoints. */
const MIN_LEG_SECONDS = 0.1;

/** Keys whose value follows from other keys unless the user gives one. */
export const DERIVED_KEYS = [
  'warmup',
  'nodes',
  'area.width',
  'area.height',
  'mobility.model',
  'radio.rateMbps',
  'replication.initialReplicas',
] as const;

export type IsGiven = (key: (typeof DERIVED_KEYS)[number] | 'replication.initialNodes') => boolean;

const RULES: Rule[] = [
  warmupRule,
  movementRule,
  positionsRule,
  fileRule,
  traceOptionsRule,
  contentRule,
  replicasRule,
  demandRule,
  requestsRule,
  actionsRule,
  ...ITEM_RULES,
  ...CHANNEL_RULES,
];

export function fillDerived(scenario: Scenario, isGiven: IsGiven): void {
  const { duration, area, mobility, replication } = scenario;
  if (!isGiven('warmup') && (duration < SHORT_RUN_SECONDS || scenario.warmup >= duration)) scenario.warmup = 0;
  if (mobility.positions) {
    if (!isGiven('mobility.model')) mobility.model = 'static';
    if (!isGiven('nodes')) scenario.nodes = mobility.positions.length;
    if (!isGiven('area.width')) area.width = mobility.positions.reduce((most, [x]) => Math.max(most, x), area.width);
    if (!isGiven('area.height')) {
      area.height = mobility.positions.reduce((most, [, y]) => Math.max(most, y), area.height);
    }
  }
  if (mobility.file !== undefined && !isGiven('mobility.model')) mobility.model = 'trace';
  if (scenario.items !== undefined) {
    // What a preset says of its one content gives way.
    scenario.content = { ...DEFAULT_CONTENT };
    if (!isGiven('replication.initialNodes')) delete replication.initialNodes;
    if (!isGiven('replication.initialReplicas')) replication.initialReplicas = 0;
  }
  if (replication.initialNodes && !isGiven('replication.initialReplicas')) {
    replication.initialReplicas = replication.initialNodes.length;
  }
}

/**
 * A scenario with actions is about those, so the default content, its demand and the warm-up give way, unless
 * something calls for them. `isStated` is true of a preset's keys too.
 */
export function giveWayToActions(scenario: Scenario, isStated: (...path: string[]) => boolean): void {
  if (!hasActions(scenario)) return;
  const { items, content, replication, demand, requests } = scenario;
  if (!isStated('warmup')) scenario.warmup = 0;
  const verbs = actionsOf(scenario).flatMap(({ name, verb }) => (name === content.name ? [verb] : []));
  const isContentWanted =
    isStated('content') ||
    replication.initialNodes !== undefined ||
    (isStated('replication', 'initialReplicas') && replication.initialReplicas > 0) ||
    (isStated('demand') && demand.length > 0) ||
    requests.length > 0 ||
    (verbs.length > 0 && !verbs.includes('publish'));
  if (items !== undefined || isContentWanted) return;
  replication.initialReplicas = 0;
  scenario.demand = [];
}

export function crossFieldProblems(scenario: Scenario): Problem[] {
  return RULES.flatMap((rule) => [...rule(scenario)]);
}

function* warmupRule({ warmup, duration }: Scenario): Iterable<Problem> {
  if (warmup >= duration) yield broken(['warmup'], warmup, `it must be less than duration (${duration})`);
}

function* movementRule({ mobility: { model, speed, pause }, area }: Scenario): Iterable<Problem> {
  const [low, high] = speed;
  if (low > high) yield broken(['mobility', 'speed'], speed, 'the lowest speed must come first');
  // Two uniform points on a line are a third of its length apart on average, so this is a lower bound.
  const waypointLeg = Math.max(area.width, area.height) / 3;
  const legSeconds = (model === 'random-direction' ? meanChord(area) : waypointLeg) / high;
  if ((model === 'random-waypoint' || model === 'random-direction') && legSeconds + pause < MIN_LEG_SECONDS) {
    const rule =
      `at up to ${high} m/s in an area of ${area.width} x ${area.height} m, a leg and its pause would last under ` +
      `${MIN_LEG_SECONDS} s. Lengthen the pause, enlarge the area or lower the speed`;
    yield broken(['mobility', 'pause'], pause, rule);
  }
}

function* positionsRule({ mobility: { model, positions, file }, nodes, area }: Scenario): Iterable<Problem> {
  if (!positions || file !== undefined) return;
  if (model !== 'static') yield broken(['mobility', 'model'], model, 'with mobility.positions it must be static');
  if (nodes !== positions.length) {
    yield broken(['nodes'], nodes, `it must be the number of mobility.positions (${positions.length}), or left out`);
  }
  for (const [node, position] of positions.entries()) {
    if (position[0] <= area.width && position[1] <= area.height) continue;
    const rule = `it lies beyond the area of ${area.width} x ${area.height} m. Enlarge the area, or leave it out`;
    yield broken(['mobility', 'positions', node], position, rule);
  }
}

function* fileRule({ mobility: { model, positions, file } }: Scenario): Iterable<Problem> {
  if (file === undefined) {
    if (model === 'trace')
      yield broken(['mobility', 'model'], model, 'that needs mobility.file, the path of the trace');
  } else if (positions) {
    yield broken(['mobility', 'positions'], positions, 'mobility.file gives positions too; keep one');
  } else if (model !== 'trace') {
    yield broken(['mobility', 'model'], model, 'with mobility.file it must be trace, or left out');
  }
}

function* traceOptionsRule({ mobility }: Scenario): Iterable<Problem> {
  if (mobility.file !== undefined) return;
  for (const key of ['format', 'columns', 'start', 'degrees', 'dateOrder', 'maxGap', 'contactSpan'] as const) {
    if (mobility[key] !== undefined)
      yield broken(['mobility', key], mobility[key], 'that needs mobility.file, a trace');
  }
}

function* contentRule({ content: { name } }: Scenario): Iterable<Problem> {
  yield* validName(['content', 'name'], name);
}

function* replicasRule({ replication, nodes, items, actions }: Scenario): Iterable<Problem> {
  if (items !== undefined) return;
  const { initialReplicas, initialNodes, keepLast } = replication;
  const countPath = ['replication', 'initialReplicas'];
  if (!initialNodes && initialReplicas > nodes) {
    yield broken(countPath, initialReplicas, `it must be at most nodes (${nodes})`);
  }
  if (initialNodes && initialReplicas !== initialNodes.length) {
    const rule = `it must be the number of replication.initialNodes (${initialNodes.length}), or left out`;
    yield broken(countPath, initialReplicas, rule);
  }
  if (keepLast && initialReplicas === 0 && !hasActions({ actions })) {
    yield broken(['replication', 'keepLast'], keepLast, 'that needs at least one initial replica');
  }
  const seen = new Set<number>();
  for (const [index, node] of (initialNodes ?? []).entries()) {
    const path = ['replication', 'initialNodes', index];
    yield* seen.has(node) ? [broken(path, node, 'that node is listed twice')] : nodeInRange(path, node, nodes);
    seen.add(node);
  }
}

function* demandRule({ demand, area, mobility: { positions = [], file } }: Scenario): Iterable<Problem> {
  // Fixed positions may be negative, and a zone around such nodes is of use.
  const left = positions.reduce((least, [x]) => Math.min(least, x), 0);
  const bottom = positions.reduce((least, [, y]) => Math.min(least, y), 0);
  for (const [index, { from, zone }] of demand.entries()) {
    const previous = demand[index - 1];
    if (previous && from <= previous.from) {
      yield broken(['demand', index, 'from'], from, `it must be later than the phase before (${previous.from})`);
    }
    // A trace has bounds of its own, which `adoptTrace` checks.
    if (!zone || file !== undefined) continue;
    if (zone.x > area.width || zone.y > area.height || zone.x + zone.width <= left || zone.y + zone.height <= bottom) {
      yield broken(['demand', index, 'zone'], zone, `it must overlap the area of ${area.width} x ${area.height} m`);
    }
  }
}

function* requestsRule({ requests, nodes }: Scenario): Iterable<Problem> {
  for (const [index, { node }] of requests.entries()) yield* nodeInRange(['requests', index, 'node'], node, nodes);
}
