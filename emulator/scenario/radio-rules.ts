/** The rules between the keys under `radio`, and between those and the nodes' roles. */
import { rateOf, STANDARDS } from '../phy/standards.ts';
import type { KeyPath } from './key-path.ts';
import type { Problem } from './problems.ts';
import { bareAccessPointOf } from './radio.ts';
import { broken, nodeInRange, type Rule } from './rules.ts';
import type { Scenario } from './schema.ts';

export const RADIO_RULES: Rule[] = [signalRule, rateRule, hotspotRule];

/** Beacons much closer than this would leave the air little time for anything else. */
const SHORTEST_DTIM = 0.01;

function* signalRule({ radio }: Scenario): Iterable<Problem> {
  const { carrierSenseRange, range, shadowingDb, model, noiseDbm, fading, captureDb } = radio;
  if (carrierSenseRange !== null && carrierSenseRange < range)
    yield broken(['radio', 'carrierSenseRange'], carrierSenseRange, `it must be at least radio.range (${range})`);
  if (shadowingDb > 0 && model === 'disc')
    yield broken(['radio', 'shadowingDb'], shadowingDb, 'a disc has no shadowing. Set radio.model to log-distance');
  if (noiseDbm !== null && model === 'disc')
    yield broken(
      ['radio', 'noiseDbm'],
      noiseDbm,
      'on a disc, distance alone decides who hears. Set radio.model to log-distance',
    );
  if (fading !== null && noiseDbm === null)
    yield broken(
      ['radio', 'fading'],
      fading,
      'a faded frame is judged against the noise. Set radio.noiseDbm too, as to -94, or set radio.fading to null',
    );
  if (captureDb !== null && noiseDbm !== null)
    yield broken(
      ['radio', 'captureDb'],
      captureDb,
      "with radio.noiseDbm, a frame's rate decides what overlap it survives. Leave one out",
    );
}

function* rateRule({ radio }: Scenario): Iterable<Problem> {
  const standard = STANDARDS[radio.standard];
  for (const key of ['rateMbps', 'broadcastRateMbps'] as const) {
    const mbps = radio[key];
    if (typeof mbps !== 'number' || rateOf(standard, mbps) !== undefined) continue;
    const rates = standard.rates.map((rate) => rate.mbps).join(', ');
    yield broken(
      ['radio', key],
      mbps,
      `${radio.standard} has the rates ${rates}. Choose one, or another radio.standard`,
    );
  }
}

function* hotspotRule(scenario: Scenario): Iterable<Problem> {
  const { radio, nodes, replication, requests, actions = [] } = scenario;
  if (radio.hotspot === null) return;
  const { accessPoint, dtim } = radio.hotspot;
  yield* nodeInRange(['radio', 'hotspot', 'accessPoint'], accessPoint, nodes);
  if (dtim > 0 && dtim < SHORTEST_DTIM)
    yield broken(['radio', 'hotspot', 'dtim'], dtim, `it must be at least ${SHORTEST_DTIM}, or 0 if nobody sleeps`);
  if (bareAccessPointOf(scenario) === null) return;
  const uses: [KeyPath, number][] = [
    ...(replication.initialNodes ?? []).map((node, at): [KeyPath, number] => [
      ['replication', 'initialNodes', at],
      node,
    ]),
    ...requests.map(({ node }, at): [KeyPath, number] => [['requests', at, 'node'], node]),
    ...actions.map(({ node }, at): [KeyPath, number] => [['actions', at, 'node'], node]),
  ];
  const advice =
    'that is the access point, which runs nothing. Choose another node, or set radio.hotspot.agent to true';
  for (const [path, node] of uses) if (node === accessPoint) yield broken(path, node, advice);
  if (replication.initialNodes === undefined && replication.initialReplicas === nodes)
    yield broken(
      ['replication', 'initialReplicas'],
      nodes,
      `the access point runs nothing, so it must be at most ${nodes - 1}`,
    );
}
