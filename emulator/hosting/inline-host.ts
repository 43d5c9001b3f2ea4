import { createSeatedNode, isForEmulator, wakeNode } from '../../node-agent/emulated/seat.ts';
import type { ProtocolNode } from '../../src/protocol/node.ts';
import type { Instant } from '../../src/time.ts';
import { decodeFrame, type Message } from '../../src/wire/air.ts';
import type { Welcome } from '../../src/wire/link.ts';
import type { Field } from '../mobility/field.ts';
import type { Host, LinkCounters, Mailbox } from './host.ts';

/** Agents in the emulator's own process. They exchange the same encoded frames as processes do. */
export class InlineHost implements Host {
  readonly counters: LinkCounters = { resent: 0, rejectedByEmulator: 0, rejectedByAgents: 0 };
  private readonly nodes: (ProtocolNode | null)[] = [];
  private lastBytes: Uint8Array | null = null;
  private lastMessage: Message | null = null;

  /** Waking an inline agent costs less than asking it what can wait, so only a check of those rules asks. */
  constructor(private readonly letsFramesWait: boolean) {}

  start(welcomes: Welcome[]): undefined {
    for (const welcome of welcomes) this.nodes[welcome.seat] = createSeatedNode(welcome);
  }

  kill(node: number): void {
    this.nodes[node] = null;
  }

  wake(now: Instant, due: Mailbox[], field: Field): undefined {
    for (const mailbox of due) {
      const node = this.nodes[mailbox.node]!;
      this.counters.rejectedByAgents += wakeNode(
        node,
        now,
        field.position(mailbox.node),
        mailbox.inputs,
        this.decodeOnce,
      );
      const outputs = node.takeOutputs();
      mailbox.outputs = outputs.every(isForEmulator) ? outputs : outputs.filter(isForEmulator);
      mailbox.deadline = node.deadline;
      if (this.letsFramesWait) mailbox.patience = node.patience;
    }
  }

  check(): void {
    // An inline agent can fail only by throwing, inside `wake`.
  }

  async close(): Promise<void> {
    this.nodes.length = 0;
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
