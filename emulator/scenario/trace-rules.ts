/** What a scenario takes from its trace, and the keys that can contradict it. */
import type { Rectangle } from '../../src/geometry.ts';
import { MAX_METRES } from '../mobility/limits.ts';
import { meetingWarnings } from '../mobility/traces/meetings.ts';
import type { Trace } from '../mobility/traces/trace.ts';
import { neighbourDistance } from '../phy/link-quality.ts';
import type { IsGiven } from './cross-field.ts';
import type { Problem } from './problems.ts';
import { broken } from './rules.ts';
import type { Scenario } from './schema.ts';

const SIDES = ['width', 'height'] as const;

/** Sets `nodes` even against the user's value, so that node ids are checked against the true count. */
export function adoptTrace(scenario: Scenario, { tracks, bounds, contacts }: Trace, isGiven: IsGiven): Problem[] {
  const { nodes, area, demand } = scenario;
  const problems: Problem[] = [];
  if (isGiven('nodes') && nodes !== tracks.length) {
    problems.push(
      broken(['nodes'], nodes, `it must be the number of nodes in the trace (${tracks.length}), or left out`),
    );
  }
  scenario.nodes = tracks.length;
  for (const side of SIDES) {
    const span = Math.min(bounds[side], MAX_METRES);
    if (!isGiven(`area.${side}`)) area[side] = Math.max(Math.ceil(span), 1);
    else if (area[side] < rounded(span)) {
      problems.push(
        broken(['area', side], area[side], `the trace spans ${rounded(span)} m. Enlarge it, or leave it out`),
      );
    }
  }
  for (const [index, { zone }] of demand.entries()) {
    if (!zone || contacts !== undefined || overlap(zone, bounds)) continue;
    const xs = `x from ${rounded(bounds.x)} to ${rounded(bounds.x + bounds.width)}`;
    const ys = `y from ${rounded(bounds.y)} to ${rounded(bounds.y + bounds.height)}`;
    problems.push(broken(['demand', index, 'zone'], zone, `it must overlap the trace, which has ${xs} and ${ys}`));
  }
  return problems;
}

/** What is allowed, but most likely not meant. */
export function traceWarnings(scenario: Scenario, trace: Trace): string[] {
  const { ids, start, warnings } = trace;
  const { duration, faults, traffic, requests, replication } = scenario;
  const found = [...warnings];
  if (start >= duration)
    found.push(`the trace starts at ${start} s, and the run ends at ${duration} s, before it; see mobility.start`);
  else found.push(...meetingWarnings(trace, neighbourDistance(scenario.radio), duration));
  const namesNodes =
    replication.initialNodes !== undefined ||
    traffic.length + requests.length > 0 ||
    faults.some(({ loss }) => loss === undefined);
  const shifted = ids.findIndex((id, node) => Number(id) !== node);
  if (namesNodes && shifted >= 0 && ids.every((id) => /^\d+$/.test(id))) {
    found.push(`a scenario numbers nodes from 0 without gaps: node ${shifted} is the trace's id ${ids[shifted]}`);
  }
  return found;
}

function overlap(one: Rectangle, other: Rectangle): boolean {
  const isAcross = one.x <= other.x + other.width && other.x <= one.x + one.width;
  return isAcross && one.y <= other.y + other.height && other.y <= one.y + one.height;
}

function rounded(metres: number): number {
  return Number(metres.toFixed(3));
}
