/** What only the emulator can know about an attempt: the shortest way that its query could have taken. */
import { toSeconds } from '../../src/time.ts';
import { type Meeting, nextMeeting } from '../mobility/meetings.ts';
import type { World } from '../world/world.ts';

export interface Reach {
  /** Replicas that exist. */
  replicas: number;
  /** From the asker to the nearest replica that could serve it, by hops; null if there is no way. */
  path: number[] | null;
  /** Set if a partition is what keeps every replica out of reach. */
  partitioned?: true;
  /** Only on a hotspot. */
  accessPoint?: { node: number; agent: boolean };
  /** Only with a contact trace: how many nodes the asker is in contact with. */
  contacts?: number;
  /** With those, if no replica is within the hop limit: the asker's next contact with one that is a replica now. */
  nextContact?: Meeting | null;
}

function shortestPath(
  world: World,
  asker: number,
  holders: ReadonlySet<number>,
  target: number | undefined,
  minding: boolean,
): number[] | null {
  const cameFrom = new Map([[asker, asker]]);
  for (const node of cameFrom.keys()) {
    if (node !== asker && holders.has(node)) {
      // A replica relays no query that it could serve.
      if (target !== undefined && node !== target) continue;
      const path = [node];
      while (path[0] !== asker) path.unshift(cameFrom.get(path[0]!)!);
      return path;
    }
    for (const other of world.channel.neighboursOf(node)) {
      if (!cameFrom.has(other) && world.isActive(other) && !(minding && world.faults.separates(node, other)))
        cameFrom.set(other, node);
    }
  }
  return null;
}

export function reachOf(world: World, asker: number, name: string, maxHops: number, target: number | undefined): Reach {
  const holders = world.holdersOf(name);
  const { hotspot } = world.scenario.radio;
  const network = hotspot && { accessPoint: { node: hotspot.accessPoint, agent: hotspot.agent } };
  if (holders.size === 0) return { replicas: 0, path: null, ...network };
  world.field.advance(world.scheduler.now);
  const isNear = (path: number[] | null): boolean => path !== null && path.length - 1 <= maxHops;
  const path = shortestPath(world, asker, holders, target, true);
  const partitioned =
    !isNear(path) && world.faults.isPartitioned && isNear(shortestPath(world, asker, holders, target, false));
  const reach: Reach = { replicas: holders.size, path, ...(partitioned && { partitioned }), ...network };
  const { contacts } = world.field;
  if (contacts === null) return reach;
  reach.contacts = world.channel.neighboursOf(asker).length;
  if (!isNear(path)) reach.nextContact = nextMeeting(contacts, asker, holders, toSeconds(world.scheduler.now));
  return reach;
}
