import type { Point } from '../../src/geometry.ts';
import type { LinkInput } from '../../src/link/messages.ts';
import { isForEmulator, wakeNode } from '../../src/link/seat.ts';
import type { SeatedNode } from '../../src/link/seated-node.ts';
import type { FrameInput } from '../../src/program/mail.ts';
import type { Instant } from '../../src/time.ts';
import { decodeFrame, type Message } from '../../src/wire/air.ts';
import type { Boot, Host, LinkCounters, Mailbox } from '../hosting/host.ts';
import type { Field } from '../mobility/field.ts';
import { WaitingFrames } from './hints/waiting-frames.ts';
import { hintsOf, holdOffRuleOf } from './hints/wake-hints.ts';

/**
 * How frames reach inline agents. The run is the same all three ways, and the two slower ones are there to show it:
 * straight to the node, through a wake-up for each, or, as for processes, when the agent says it needs them.
 */
export type InlineDelivery = 'direct' | 'prompt' | 'hinted';

/** Agents in the emulator's own process. They exchange the same encoded frames as processes do. */
export class InlineHost implements Host {
  readonly counters: LinkCounters = { resent: 0, rejectedByEmulator: 0, rejectedByAgents: 0 };
  readonly receive: Host['receive'];
  /** A node reads its position only while it handles an input, so all of them can share one. */
  private readonly position = { x: 0, y: 0 };
  private readonly nodes: (SeatedNode | null)[] = [];
  private readonly waiting = new WaitingFrames();
  private lastBytes: Uint8Array | null = null;
  private lastMessage: Message | null = null;

  constructor(
    private readonly createNode: (boot: Boot) => SeatedNode,
    private readonly delivery: InlineDelivery,
  ) {
    this.receive = delivery === 'direct' ? this.receiveDirectly.bind(this) : null;
  }

  start(boots: Boot[]): undefined {
    for (const boot of boots) this.nodes[boot.node] ??= this.createNode(boot);
  }

  kill(node: number, keepsStore: boolean): void {
    if (keepsStore) return;
    this.nodes[node] = null;
    this.waiting.forget(node);
  }

  wake(now: Instant, due: Mailbox[], field: Field): undefined {
    for (const mailbox of due) {
      const node = this.nodes[mailbox.node]!.recipientOf(now, mailbox.inputs as LinkInput[]);
      this.nodes[mailbox.node] = node;
      this.counters.rejectedByAgents += wakeNode(
        node,
        now,
        this.positionOf(mailbox.node, field),
        mailbox.inputs as LinkInput[],
        this.decodeOnce,
      );
      const outputs = node.takeOutputs();
      mailbox.outputs = outputs.every(isForEmulator) ? outputs : outputs.filter(isForEmulator);
      mailbox.deadline = node.deadline;
      if (this.delivery === 'hinted') this.waiting.answered(mailbox.node, hintsOf(node), holdOffRuleOf(node.settings));
    }
  }

  wakeFor(mailbox: Mailbox, frame: FrameInput): Instant {
    return this.waiting.wakeFor(mailbox, frame);
  }

  check(): void {
    // An inline agent can fail only by throwing, inside `wake`.
  }

  async close(): Promise<void> {
    this.nodes.length = 0;
  }

  /** Most receptions end here, with no input object, mailbox or wake-up, since most make a node send nothing. */
  private receiveDirectly(now: Instant, id: number, bytes: Uint8Array, signalDbm: number, field: Field): Instant {
    const node = this.nodes[id]!;
    const message = this.decodeOnce(bytes);
    node.moveTo(this.positionOf(id, field));
    if (message === null) this.counters.rejectedByAgents++;
    else node.receive(now, message, signalDbm);
    return node.hasOutputs ? now : node.deadline;
  }

  private positionOf(node: number, field: Field): Point {
    this.position.x = field.x(node);
    this.position.y = field.y(node);
    return this.position;
  }

  /** A broadcast's receivers are woken one after another, with the same bytes. */
  private readonly decodeOnce = (bytes: Uint8Array): Message | null => {
    if (bytes !== this.lastBytes) {
      this.lastBytes = bytes;
      this.lastMessage = decodeFrame(bytes);
    }
    return this.lastMessage;
  };
}
