/** What cannot go with a contact trace, because it needs positions. See docs/mobility.md. */
import type { Problem } from './problems.ts';
import { broken } from './rules.ts';
import { type Scenario, scenarioSchema } from './schema.ts';

const NO_POSITIONS = 'a contact trace has no positions';

/** They may be stated at their defaults, as a stored scenario has them. */
const RADIO_KEYS = [
  ['range', 'its contacts decide who hears whom'],
  ['carrierSenseRange', 'a node senses just those that it is in contact with'],
  ['model', 'no signal fades with distance'],
  ['pathLossExponent', 'no signal fades with distance'],
  ['shadowingDb', 'nothing shadows a signal'],
  ['captureDb', 'all signals are equally strong, and none survives an overlap'],
  ['noiseDbm', 'no signal is weak against the noise'],
  ['fading', 'no signal fades'],
] as const;

export function* contactProblems({ access, demand, radio }: Scenario): Iterable<Problem> {
  if (access.mode === 'scanning') {
    const rule = `${NO_POSITIONS}, so there are no sectors to scan. Choose another mode, such as ring`;
    yield broken(['access', 'mode'], access.mode, rule);
  }
  for (const [index, { zone }] of demand.entries())
    if (zone) yield broken(['demand', index, 'zone'], zone, `${NO_POSITIONS}, so no node is in a zone. Leave it out`);
  const defaults = scenarioSchema.shape.radio.parse({});
  for (const [key, reason] of RADIO_KEYS) {
    if (radio[key] !== defaults[key])
      yield broken(['radio', key], radio[key], `${NO_POSITIONS}, so ${reason}. Leave it out`);
  }
}
