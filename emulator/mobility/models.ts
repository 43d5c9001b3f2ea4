import type { Scenario } from '../scenario/schema.ts';
import { randomWaypointTrack } from './random-waypoint.ts';
import { staticTrack } from './static.ts';
import type { Track } from './track.ts';

export const MOBILITY_MODEL_NAMES = ['random-waypoint', 'static'] as const;

const MODELS: Record<(typeof MOBILITY_MODEL_NAMES)[number], (scenario: Scenario, node: number) => Track> = {
  'random-waypoint': randomWaypointTrack,
  static: staticTrack,
};

export async function loadTracks(scenario: Scenario): Promise<Track[]> {
  return Array.from({ length: scenario.nodes }, (_, node) => MODELS[scenario.mobility.model](scenario, node));
}
