/** The rules between keys for raw flows and faults. */
import type { Problem } from './problems.ts';
import { RADIO_RULES } from './radio-rules.ts';
import { broken, nodeInRange, type Rule } from './rules.ts';
import type { Scenario } from './schema.ts';

export const CHANNEL_RULES: Rule[] = [...RADIO_RULES, trafficRule, faultFormRule, faultOrderRule];

const FAULT_KINDS = ['crash', 'restart', 'partition', 'loss'] as const;

function* trafficRule({ traffic, nodes }: Scenario): Iterable<Problem> {
  for (const [index, { from, to }] of traffic.entries()) {
    yield* nodeInRange(['traffic', index, 'from'], from, nodes);
    if (to === from) yield broken(['traffic', index, 'to'], to, 'it must be another node than from, or broadcast');
    else if (to !== 'broadcast') yield* nodeInRange(['traffic', index, 'to'], to, nodes);
  }
}

function* faultFormRule({ faults, nodes }: Scenario): Iterable<Problem> {
  for (const [index, fault] of faults.entries()) {
    const { at, until, crash, restart, partition } = fault;
    const kinds = FAULT_KINDS.filter((kind) => fault[kind] !== undefined);
    if (kinds.length !== 1) {
      yield broken(['faults', index], fault, `it must have exactly one of ${FAULT_KINDS.join(', ')}`);
      continue;
    }
    if (until !== undefined && (crash || restart)) {
      yield broken(['faults', index, 'until'], until, 'only partition and loss take it. To end a crash, add a restart');
    } else if (until !== undefined && until <= at) {
      yield broken(['faults', index, 'until'], until, `it must be later than at (${at})`);
    }
    if (fault.keepStore !== undefined && !restart) {
      const advice = crash ? '. Put it on the restart that follows this crash' : '';
      yield broken(['faults', index, 'keepStore'], fault.keepStore, `only restart takes it${advice}`);
    }
    const seen = new Set<number>();
    const path = ['faults', index, kinds[0]!];
    for (const node of crash ?? restart ?? partition?.flat() ?? []) {
      yield* seen.has(node) ? [broken(path, node, 'that node is listed twice')] : nodeInRange(path, node, nodes);
      seen.add(node);
    }
  }
}

function* faultOrderRule({ faults }: Scenario): Iterable<Problem> {
  const down = new Set<number>();
  for (const [index, { at, crash = [], restart = [], keepStore }] of [...faults.entries()].sort(
    ([, a], [, b]) => a.at - b.at,
  )) {
    for (const node of new Set(crash)) {
      if (down.has(node)) yield broken(['faults', index, 'crash'], node, `that node is already down at ${at} s`);
      down.add(node);
    }
    for (const node of new Set(restart)) {
      if (down.delete(node) || keepStore) continue;
      yield broken(['faults', index, 'restart'], node, `that node has not crashed by ${at} s`);
    }
  }
}
