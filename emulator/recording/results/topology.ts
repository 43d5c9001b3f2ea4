/** The shape of the network, sampled now and then: degrees, and how many hops consumers are from a replica. */
import { type Random, SeededRandom } from '../../../src/random.ts';
import { fromSeconds } from '../../../src/time.ts';
import type { World } from '../../world/world.ts';
import { ratio, type Summary } from './summary.ts';

const MAX_SAMPLES = 200;
const SHORTEST_INTERVAL_SECONDS = 10;
/** Of many items, each sample looks at so many, drawn as the demand draws them. */
const ITEMS_PER_SAMPLE = 10;
export const UNREACHABLE = -1;

/** Lists the nodes that are one hop from a node. */
export type Links = (node: number) => Iterable<number>;

/**
 * Without noise or a hotspot, nodes within the radio's range are linked, whatever the shadowing. Otherwise the channel
 * says who the neighbours are: those that get at least half of a node's broadcasts, or all who share its access point.
 */
export function linksOf({ scenario: { radio }, field, channel }: World): Links {
  if (radio.noiseDbm !== null || radio.hotspot !== null) return (node) => channel.neighboursOf(node);
  return (node) => {
    const { count, nodes } = field.around(node, radio.range);
    return nodes.subarray(0, count);
  };
}

/** Hops from each node to the nearest source, by way of the nodes that are up. */
export function hopsFrom(sources: Iterable<number>, world: World): Int32Array {
  const hops = new Int32Array(world.field.size).fill(UNREACHABLE);
  const links = linksOf(world);
  const queue = [...sources].filter((node) => world.isActive(node));
  for (const source of queue) hops[source] = 0;
  for (const node of queue) {
    for (const other of links(node)) {
      if (hops[other] !== UNREACHABLE || !world.isActive(other)) continue;
      hops[other] = hops[node]! + 1;
      queue.push(other);
    }
  }
  return hops;
}

export class Topology {
  private nodes = 0;
  private links = 0;
  private consumers = 0;
  /** Consumers by their distance in hops from a replica. */
  private readonly atHops: number[] = [];

  watch(world: World): void {
    const { warmup, duration, seed } = world.scenario;
    const random = new SeededRandom(seed, 'sampled items');
    const span = duration - warmup;
    const samples = Math.min(MAX_SAMPLES, Math.ceil(span / SHORTEST_INTERVAL_SECONDS));
    for (let index = 0; index < samples; index++) {
      world.scheduler.at(fromSeconds(warmup + ((index + 0.5) * span) / samples), () => this.sample(world, random));
    }
  }

  get figures(): Summary['topology'] {
    const [, one = 0, two = 0] = this.atHops;
    let within = 0;
    const withinHops = Array.from(this.atHops.slice(1), (count = 0) => {
      within += count;
      return within / this.consumers;
    });
    return {
      meanDegree: ratio(this.links, this.nodes),
      withinOneHop: ratio(one, this.consumers),
      withinTwoHops: ratio(one + two, this.consumers),
      withinHops,
    };
  }

  private sample(world: World, random: Random): void {
    for (let left = world.items.length > 1 ? ITEMS_PER_SAMPLE : 1; left > 0; left--)
      this.measure(world, world.holdersOf(world.drawItem(random).name));
  }

  private measure(world: World, replicas: ReadonlySet<number>): void {
    const links = linksOf(world);
    world.field.advance(world.scheduler.now);
    hopsFrom(replicas, world).forEach((hops, node) => {
      if (!world.isActive(node)) return;
      this.nodes++;
      for (const other of links(node)) if (world.isActive(other)) this.links++;
      if (hops !== 0) this.consumers++;
      if (hops > 0) this.atHops[hops] = (this.atHops[hops] ?? 0) + 1;
    });
  }
}
