/**
 * What stands in for the radio channel: a bridge in a namespace of its own, where nftables decides who hears whom and
 * what is lost. It has no contention, delay or link-layer retries.
 */
import type { Namespace } from './namespace.ts';

/** Two stations that hear each other. */
export type Link = readonly [number, number];

export interface Count {
  packets: number;
  bytes: number;
}

const LOSS_STEPS = 10_000;
/** Past the UDP header, the envelope's and an array's: format 1 and the code of a probe. See docs/wire.md. */
const IS_PROBE = `meta l4proto udp @th,${8 * (8 + 29 + 1)},16 0x0106`;

export function chain(stations: number): Link[] {
  return Array.from({ length: stations - 1 }, (_, index) => [index, index + 1]);
}

export function clique(stations: number): Link[] {
  return Array.from({ length: stations }, (_, a) => Array.from({ length: a }, (_, b): Link => [b, a])).flat();
}

export class Air {
  /** From the next `connect` on. With no probes no copy is placed or moved, and content travels only on request. */
  dropsProbes = false;

  private constructor(
    private readonly namespace: Namespace,
    private readonly stations: number,
  ) {}

  static async create(namespace: Namespace, stations: number): Promise<Air> {
    await namespace.ip('link add name air type bridge mcast_snooping 0', 'link set dev air up');
    return new Air(namespace, stations);
  }

  /** Gives a station an interface, which is down and has no address. */
  async attach(station: number, home: Namespace, name: string): Promise<void> {
    await this.namespace.ip(
      `link add name port${station} type veth peer name ${name} netns ${home.networkPath}`,
      `link set dev port${station} master air up`,
    );
  }

  /** Replaces the topology in one step, and zeroes the counts. Each frame, ARP included, is lost independently. */
  async connect(links: readonly Link[], loss = 0): Promise<void> {
    const sending = Array.from(
      { length: this.stations },
      (_, station) => `iifname port${station} counter comment "sent ${station}"`,
    );
    const hearing = links
      .flatMap(([a, b]): Link[] => [
        [a, b],
        [b, a],
      ])
      .flatMap(([from, to]) => {
        const path = `iifname port${from} oifname port${to}`;
        const isLost = `numgen random mod ${LOSS_STEPS} <= ${Math.round(loss * LOSS_STEPS) - 1}`;
        return [
          ...(loss * LOSS_STEPS >= 1 ? [`${path} ${isLost} counter drop comment "lost ${from} ${to}"`] : []),
          `${path} counter accept comment "heard ${from} ${to}"`,
        ];
      });
    const rules = [
      'flush ruleset',
      'table bridge air {',
      'chain sending { type filter hook prerouting priority 0;',
      ...sending,
      '}',
      'chain hearing { type filter hook forward priority 0; policy drop;',
      ...(this.dropsProbes ? [`${IS_PROBE} drop`] : []),
      ...hearing,
      '}',
      '}',
    ];
    await this.namespace.run(['nft', '-f', '-'], { input: `${rules.join('\n')}\n` });
  }

  /** Every frame that a station has put on the air, of any protocol. */
  sent(station: number): Promise<Count> {
    return this.count(`sent ${station}`);
  }

  heard(from: number, to: number): Promise<Count> {
    return this.count(`heard ${from} ${to}`);
  }

  lost(from: number, to: number): Promise<Count> {
    return this.count(`lost ${from} ${to}`);
  }

  private async count(label: string): Promise<Count> {
    const rules = await this.namespace.run(['nft', 'list', 'ruleset']);
    const found = new RegExp(`packets (\\d+) bytes (\\d+).* comment "${label}"`).exec(rules);
    if (found === null) throw new Error(`the air keeps no count "${label}"`);
    return { packets: Number(found[1]), bytes: Number(found[2]) };
  }
}
