/** What the server tells the page. Times are virtual seconds, and lengths metres. */
import type { LogEvent } from '../../../src/wire/log-event.ts';
import type { Scenario } from '../../scenario/schema.ts';

/** The page reads time in tiles of these lengths, which bounds every answer. */
export const SCENE_SECONDS = 10;
export const AIR_SECONDS = 1;
/** How far from the present time a node's events and the next step are looked for. */
export const SEARCH_SECONDS = 300;
export const REQUEST_ID = /^\d{1,10}-\d{1,10}$/;

export interface Box {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export interface Sample {
  t: number;
  replicas: number;
  target: number;
  solved: number;
  failed: number;
  periods: number;
  load: number;
}

export interface Setting {
  name: string;
  description: string;
  nodes: number;
  duration: number;
  range: number;
  /** With the seed, which fixes the shadowing, these give the quality of every link. */
  radio: Scenario['radio'];
  seed: number;
  referenceLoad: number;
  /** A user's program ran, so there is no target or load, and frames have no kinds. */
  isProgram: boolean;
  /** It ran with `--exec`, so there are no copies or requests either. */
  isUnmodified: boolean;
  hasTarget: boolean;
  /** How many `items` the scenario has; 0 if it has one content. */
  items: number;
  /** The names that its actions speak of, after that of its content if that is in play. */
  names: string[];
  demand: { from: number; zone?: { x: number; y: number; width: number; height: number } | undefined }[];
}

export interface Progress {
  state: 'live' | 'ended' | 'cut';
  /** The latest time that can be shown. */
  until: number;
  /** Null until the first positions are logged. */
  bounds: Box | null;
  notices: string[];
  /** Those that the page does not have yet. */
  samples: Sample[];
}

export type Motion = [since: number, x: number, y: number, velocityX: number, velocityY: number];

export type Link = [node: number, peer: number];

export interface HeldCopy {
  node: number;
  name: string;
  copy: string;
  since: number;
}

export interface StageState {
  motion: Motion[];
  /** Only with a contact trace: the pairs in contact. `motion` is then a layout, and says nothing of distance. */
  links?: Link[] | undefined;
  /** `off` stands for a reason that lies before the last snapshot. */
  off: [node: number, reasons: ('crashed' | 'left' | 'off')[]][];
  copies: HeldCopy[];
}

export interface Tile {
  /** How far the log went when this was read. */
  loggedUntil: number;
  /** It held too much, and its end is left out. */
  isPartial: boolean;
}

export interface Scene extends Tile {
  start: StageState;
  changes: LogEvent[];
}

/** A frame that arrived at `to`, or was lost there, or that waits there for a DTIM beacon. */
export interface Mark {
  t: number;
  kind: 'query' | 'reply' | 'other' | 'loss' | 'held';
  from: number;
  to: number;
  /** When a held broadcast is due. */
  until?: number;
}

export interface Air extends Tile {
  marks: Mark[];
}

export interface RequestRow {
  request: string;
  t: number;
  hasFailed: boolean;
  text: string;
}

export interface EventRow {
  t: number;
  event: string;
  text: string;
  request: string | null;
}

export interface AttemptPicture {
  attempt: number;
  t: number;
  /** The time of its last mark. */
  until: number;
  marks: Mark[];
  /** The shortest way to a replica, as the emulator saw it. */
  path: number[];
  diedAt: number | null;
  /** Null for the attempt that brought the content, or whose download is still going. */
  cause: string | null;
}

export interface StoryPicture {
  request: string;
  node: number;
  name: string;
  t: number;
  until: number;
  outcome: 'solved' | 'failed' | 'open';
  ending: string;
  cause: { code: string; text: string } | null;
  attempts: AttemptPicture[];
  /** For a large item: where the asker waited, and whom it received from. */
  download: string[];
  /** The index of the attempt that explains the outcome. */
  decisive: number;
  /** As `driftcast trace --request` prints it. */
  lines: string[];
}

interface Route<Query, Answer> {
  query: Query;
  answer: Answer;
}

/** Each is served at /api/NAME. */
export interface Api {
  setting: Route<Record<string, never>, Setting>;
  progress: Route<{ samples: number }, Progress>;
  scene: Route<{ tile: number }, Scene>;
  air: Route<{ tile: number }, Air>;
  requests: Route<{ t: number; list: 'recent' | 'failed'; item?: string | undefined }, RequestRow[]>;
  node: Route<{ t: number; node: number }, EventRow[]>;
  story: Route<{ request: string }, StoryPicture | null>;
  step: Route<
    { t: number; direction: 'next' | 'previous'; node?: number | undefined; request?: string | undefined },
    (EventRow & { node: number }) | null
  >;
}
