/** The run's content: the copies that exist at time 0, and the origin that replicas refresh from. */
import { SeededRandom, sample } from '../../src/random.ts';
import { type Duration, fromSeconds } from '../../src/time.ts';
import type { Item } from '../../src/wire/air.ts';
import type { Scenario } from '../scenario/schema.ts';
import type { World } from './world.ts';

function validityOf({ content }: Scenario): Duration | null {
  return content.validity === null ? null : fromSeconds(content.validity);
}

export function placeInitialCopies(world: World): void {
  const { scenario } = world;
  const { replication, content } = scenario;
  const everyone = Array.from({ length: scenario.nodes }, (_, node) => node);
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
  holders.forEach((node, index) => {
    // The first periods end evenly spread over τ, so that the copies never all decide at once.
    const storeFor = fromSeconds(replication.storageTime * (1 - index / holders.length));
    const marked = replication.keepLast && index === 0;
    const { name, size } = content;
    world.post(node, { kind: 'copy', name, version: 1, size, validFor: validityOf(scenario), storeFor, marked });
  });
}

export function askOrigin(world: World, node: number, name: string, held: Item | null): void {
  const { scenario, scheduler } = world;
  const { size, updateEvery } = scenario.content;
  scheduler.at(scheduler.now + fromSeconds(scenario.origin.delay), () => {
    const version = 1 + (updateEvery === null ? 0 : Math.floor(scheduler.now / fromSeconds(updateEvery)));
    const status = name !== scenario.content.name ? 'gone' : (held?.version ?? 0) >= version ? 'unchanged' : 'content';
    world.post(node, { kind: 'origin', name, version, size, validFor: validityOf(scenario), status });
  });
}
