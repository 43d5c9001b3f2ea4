/** The shape of summary.json. See docs/measures.md. A figure with nothing to measure is null. */

import type { ClockFigures } from '../../hosting/clock.ts';
import type { Scenario } from '../../scenario/schema.ts';
import type { ReceptionLoss, SenderLoss } from '../../world/channel/frame.ts';
import type { OwnCode } from './own-code.ts';

export const SUMMARY_FORMAT = 1;

export type Figure = number | null;

export interface RequestFigures {
  issued: number;
  solved: number;
  failed: number;
  pending: number;
  solvingRatio: Figure;
  redundancy: Figure;
  /** Answers from replicas that only offer the content. Absent in a summary from before they were counted. */
  offers?: number;
  latency: { mean: Figure; p25: Figure; p50: Figure; p75: Figure; p95: Figure; max: Figure };
  failures: Record<string, number>;
}

/** Of one item, or of `count` that share a row. Then `size` and `meanCopies` are means over them. */
export interface ItemFigures {
  name: string;
  count: number;
  size: number;
  issued: number;
  solved: number;
  latency: { p50: Figure; max: Figure };
  meanCopies: Figure;
}

export interface ActionResult {
  /** `done`, `pending`, or a failure's reason. */
  outcome: string;
  endedAt: Figure;
  /** For a `get` that is done: the `publish` action whose bytes arrived, or null if they are none's. */
  got?: number | null;
}

export interface ReplicaFigures {
  target: Figure;
  mean: Figure;
  min: Figure;
  max: Figure;
  final: number;
  series: [seconds: number, count: number][];
}

export interface DecisionCounts {
  replicate: number;
  drop: number;
  handOver: number;
}

export type LoadFigures = Record<'mean' | 'min' | 'p25' | 'p50' | 'p75' | 'max', Figure>;

export interface FlowFigures {
  sent: number;
  received: Record<number, number>;
}

export interface HostFigures extends ClockFigures {
  agents: 'processes' | 'inline';
  clock: 'virtual' | 'wall';
  startSeconds: number;
  runSeconds: number;
}

export interface DriftcastFigures {
  replicas: { target: number };
  decisions: DecisionCounts & { series: (DecisionCounts & { until: number })[] };
  workload: LoadFigures & { phases: LoadFigures[] };
}

export interface Summary {
  format: typeof SUMMARY_FORMAT;
  complete: boolean;
  /** The virtual time reached, in seconds. */
  endedAt: number;
  scenario: Scenario;
  /** Only if a user's program or policy ran. */
  ownCode?: OwnCode;
  digest: string;
  requests: RequestFigures;
  /** Null where unknown: for a user's program, and in a summary from before they were counted. */
  transfers: { deliveredBytes: Figure; movedBytes: Figure };
  /** Only if the scenario has `items`. */
  items?: ItemFigures[];
  /** Only if the scenario has `actions`: one for each, in its order. */
  actions?: ActionResult[];
  /** Only with a contact trace: its contacts, with those of a pair that overlap or touch as one, and how many the run has come to. */
  contacts?: { inTrace: number; started: number };
  replicas: ReplicaFigures;
  /** These two, the target and the redundancy are Driftcast's own, and null for a user's program. */
  decisions: DriftcastFigures['decisions'] | null;
  workload: DriftcastFigures['workload'] | null;
  storing: { fairness: Figure; everHeld: number };
  topology: { meanDegree: Figure; withinOneHop: Figure; withinTwoHops: Figure; withinHops: number[] };
  channel: { frames: number; acks: number; airtime: number; drops: Record<ReceptionLoss | SenderLoss, number> };
  traffic: FlowFigures[];
  host: HostFigures;
}

/** Of any run of Driftcast. */
export type SummaryWithDecisions = Summary & Omit<DriftcastFigures, 'replicas'>;
/** Of a run of Driftcast with one small item, which has a target too. */
export type DriftcastSummary = Summary & DriftcastFigures;

export function hasDecisions(summary: Summary): summary is SummaryWithDecisions {
  return summary.decisions !== null && summary.workload !== null;
}

export function isOfDriftcast(summary: Summary): summary is DriftcastSummary {
  return hasDecisions(summary) && summary.replicas.target !== null;
}

export function ratio(part: number, whole: number): Figure {
  return whole === 0 ? null : part / whole;
}
