/** A replication policy: what becomes of a copy when its storage time ends. See docs/programs.md. */
import type { Random } from '../../../random.ts';

/** Handed to a policy once, when its node starts. */
export interface PolicySetup {
  node: number;
  /** τ, in seconds. */
  storageTime: number;
  /** s_R */
  referenceLoad: number;
  /** ε */
  tolerance: number;
  /** The node's own stream. A policy that draws from any other cannot be replayed. */
  random: Random;
}

/** Nodes in a row, from a neighbour of this one outwards. */
export type Route = readonly number[];

/** A copy, as a policy sees it. */
export interface PolicyCopy {
  /** It keeps this id as it is handed on. */
  id: string;
  name: string;
  version: number;
  size: number;
  /** A marked or pinned copy is never dropped, so one goes on whatever the policy says. */
  stays: boolean;
  /** The number that its last holder's policy gave it. */
  reserve: number;
  /** The ways to the askers that it has served in this period, the latest last. */
  routes: readonly Route[];
}

export interface Choice {
  /** How many go on, a pinned one that stays included. */
  copies: number;
  /** For each volunteer, the storage times that it has served; 0 unless it was invited. */
  turns: number[];
  /** The same for this node, with the one that has just ended. */
  ownTurns: number;
}

/** A request that a copy has served: one unit of its load. */
export interface Served {
  asker: number;
  /** The neighbour through which it came. */
  via: number;
  hops: number;
}

export interface Policy {
  /** How many copies go on after a whole storage time with this load: 0 drops the copy, and 1 hands it over. */
  copies(copy: PolicyCopy, load: number): number;
  /**
   * Which of the volunteers get them, best first; the next is tried if one refuses. The holder keeps its copy if they
   * run out. Without this, all are tried in random order. `load` is null after a period that was not a whole one.
   * A route in place of a volunteer starts with one, and the copy is passed along it as far as it will go.
   */
  takers?(copy: PolicyCopy, volunteers: number[], load: number | null, choice: Choice): (number | Route)[];
  /** Who is asked to volunteer first, best first. All neighbours are asked if too few of these do. */
  invited?(copy: PolicyCopy): number[];
  /** What each of the copies that go on carries with it. */
  reserve?(copy: PolicyCopy, load: number, copies: number): number;
  /** Whether, with this load so far, the copy is worth sending back if its holder leaves the askers behind. */
  returns?(copy: PolicyCopy, load: number): boolean;
  served?(copy: PolicyCopy, request: Served): void;
}

/** Makes one node's policy, which may keep state of its own. */
export type PolicyMaker = (setup: PolicySetup) => Policy;
