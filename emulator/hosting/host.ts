import type { FrameInput, Input, Output } from '../../src/program/mail.ts';
import type { Instant } from '../../src/time.ts';
import type { Field } from '../mobility/field.ts';

/** What passes between the emulator and one agent in a wake-up. */
export interface Mailbox {
  readonly node: number;
  inputs: Input[];
  outputs: readonly Output[];
  deadline: Instant;
}

/** One start of a node. */
export interface Boot {
  node: number;
  /** Its earlier starts. */
  boot: number;
}

export interface LinkCounters {
  /** Datagrams sent again for want of an answer. */
  resent: number;
  /** Malformed or foreign datagrams, dropped by the emulator and by the agents. */
  rejectedByEmulator: number;
  rejectedByAgents: number;
}

/** A place for agents under the virtual clock. A host that has no need to wait returns no promise. */
export interface Host {
  readonly counters: LinkCounters;
  start(boots: Boot[]): Promise<void> | undefined;
  /** With `keepsStore`, the agent's next start finds what it has stored. */
  kill(node: number, keepsStore: boolean): void;
  /** Hands each agent its inputs, and fills in its outputs and deadline. */
  wake(now: Instant, due: Mailbox[], field: Field): Promise<void> | undefined;
  /** For a host that can hand over a frame at once. Returns when the agent must then be woken. */
  readonly receive:
    | ((now: Instant, node: number, bytes: Uint8Array, signalDbm: number, field: Field) => Instant)
    | null;
  /** When the agent must be woken, now that this frame is in its mailbox. Without this, at once. */
  wakeFor?(mailbox: Mailbox, frame: FrameInput): Instant;
  /** Throws if an agent has died since the last wake-up. */
  check(): void;
  close(): Promise<void>;
}
