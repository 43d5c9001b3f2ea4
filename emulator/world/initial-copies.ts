/** The copies that exist at time 0. */
import { SeededRandom, sample } from '../../src/random.ts';
import { publishersOf } from '../scenario/items.ts';
import type { World } from './world.ts';

function publishItems(world: World, everyone: number[]): void {
  const { scenario, items, services } = world;
  const present = everyone.filter((node) => world.isActive(node));
  // A trace may start with nobody there.
  const publishers = publishersOf(scenario, items, present.length > 0 ? present : everyone);
  for (const [rank, item] of items.entries()) world.post(publishers[rank]!, services.publication(item));
}

export function placeInitialCopies(world: World): void {
  const { scenario } = world;
  const { replication } = scenario;
  const everyone = Array.from({ length: scenario.nodes }, (_, node) => node).filter(
    (node) => node !== world.bareAccessPoint,
  );
  if (scenario.items !== undefined) {
    publishItems(world, everyone);
    return;
  }
  const random = new SeededRandom(scenario.seed, 'initial replicas');
  // In a trace whose nodes come and go, those there at the start come first.
  const present = sample(
    random,
    everyone.filter((node) => world.isActive(node)),
    replication.initialReplicas,
  );
  const toCome = sample(
    random,
    everyone.filter((node) => !world.isActive(node)),
    replication.initialReplicas - present.length,
  );
  const holders = replication.initialNodes ?? [...present, ...toCome];
  for (const [index, node] of holders.entries()) world.post(node, world.services.initialCopy(index, holders.length));
}
