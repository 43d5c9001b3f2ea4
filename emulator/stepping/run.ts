/** What `driftcast/emulator` promises its users. Times are in seconds, and places in metres. */
import type * as z from 'zod';
import type { Point } from '../../src/geometry.ts';
import type { Summary } from '../recording/results/summary.ts';
import type { RadioPresetName } from '../scenario/radio.ts';
import type { scenarioSchema } from '../scenario/schema.ts';

/** The keys of a scenario file, as an object. */
export type ScenarioInput = Omit<z.input<typeof scenarioSchema>, 'radio'> & {
  radio?: z.input<typeof scenarioSchema>['radio'] | RadioPresetName;
};

export interface RunOptions {
  /** Your own protocol, as for `--program`: a module's path, or a command. */
  program?: string;
  /** Your own replication policy, as for `--policy`: a module's path. */
  policy?: string;
  /** Where the nodes run. The default is inline, unless the program is a command. */
  agents?: 'inline' | 'processes';
  /** Changes to the scenario, as for `--set`: `['seed=7', 'access.mode=ring']`. */
  set?: string[];
  /** Whether nodes also report each step that they take, as they do for `--log`. */
  detailed?: boolean;
  /** Real seconds of silence after which a node's process counts as hung. */
  agentTimeout?: number;
  /** False to start processes however little memory seems to be left. */
  memoryCheck?: boolean;
}

/** Something that a node reported, or a change of its radio, as in docs/logs.md: `age` is in microseconds. */
export interface RunEvent {
  t: number;
  node: number;
  event: string;
  [field: string]: unknown;
}

/** A request made with `Run.request`. It is brought up to date as the run goes on. */
export interface RunRequest {
  readonly node: number;
  readonly name: string;
  /** The `request` field of its events. Null until the node has taken it. */
  readonly id: string | null;
  readonly status: 'pending' | 'solved' | 'failed';
  /** From the request to its end. Null while it is pending. */
  readonly latency: number | null;
  /** Why it failed, or null. */
  readonly reason: string | null;
}

export interface NodeState extends Point {
  /** False while the node is crashed, or its trace has it away. */
  up: boolean;
  /** The names of the items that it has a copy of. */
  holds: string[];
  /** Only with a contact trace, where `x` and `y` are NaN: the nodes that it is in contact with. */
  contacts?: number[];
}

export interface RunState {
  time: number;
  /** By node number. */
  nodes: NodeState[];
  /** All so far, in order. */
  events: RunEvent[];
}

/** A run that stands still between calls of `runUntil`. */
export interface Run {
  /** What `driftcast run` would have warned of in the scenario. */
  readonly warnings: readonly string[];
  /** Runs all that happens before this time, by default the scenario's end. Rejects if a node's program fails. */
  runUntil(seconds?: number): Promise<void>;
  /** Puts a node at a point, where it stays. Refused with a contact trace. */
  move(node: number, to: Point): void;
  /** Stops a node, which loses all that it held. */
  crash(node: number): void;
  /** Starts a crashed node afresh. */
  restart(node: number): void;
  /** Has a node's user ask for an item, by default the scenario's content or `item-0`. */
  request(node: number, name?: string): RunRequest;
  state(): RunState;
  /** What summary.json would hold if the run ended here. */
  summary(): Summary;
  /** Ends the run and its processes, even during `runUntil`. It may be called again. */
  close(): Promise<void>;
}
