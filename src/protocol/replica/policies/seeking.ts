/** The devices' policy: a steady count, and copies that go where their requests come from. See docs/placement.md. */
import type { Choice, PolicyCopy, PolicyMaker, Route } from './policy.ts';
import { MAX_COPIES } from './proportional.ts';

/** Its first period, and one more in reserve. */
const WORTH_OF_A_NEW_COPY = 2;
/** So much of a period's surplus is expected to come again, which lets a count that is far too low rise at once. */
const SURPLUS_EXPECTED = 0.8;
/** What one burst of requests earns is spent within so many periods. */
const MAX_RESERVE = 3;
/** A copy that has less would most likely be dropped when its period ends, so it is not worth a search. */
const WORTH_KEEPING = 0.3;
/** An asker so far off shows a hole that is worth leaving the others for. */
const HOLE_HOPS = 4;
/** The hops of requests that a volunteer must have brought to make up for an average number of periods served. */
const WEIGHT_OF_SERVICE = 1.2;
/** With its askers no farther off than this on average, any move would make things worse. */
const WELL_PLACED_HOPS = 1.25;
/** A well-placed copy moves on once its holder has served this many periods more than the volunteers. */
const EXTRA_PERIODS = 3;

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Hops between the ends of two routes, by way of the last node that they share. */
function hopsBetween(a: Route, b: Route): number {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return a.length + b.length - 2 * shared;
}

/** The route whose asker is farthest from this node and from the copies already planned, if it is so far at least. */
function farthest(routes: Route[], planned: Route[], atLeast: number): Route | undefined {
  const hops = routes.map((route) => Math.min(route.length, ...planned.map((other) => hopsBetween(route, other))));
  const most = Math.max(atLeast, ...hops);
  // Of equals, the latest is the likeliest to be unbroken.
  return routes[hops.lastIndexOf(most)];
}

/** Routes to the askers that are worst served. Each stops a hop short, where a copy also reaches those on the way. */
function towardsHoles({ routes }: PolicyCopy, volunteers: number[], { copies }: Choice): Route[] {
  let open = routes.filter((route) => route.slice(0, -1).some((node) => volunteers.includes(node)));
  const planned: Route[] = [];
  const ways: Route[] = [];
  while (planned.length < copies) {
    const route = farthest(open, planned, planned.length < copies - 1 ? 2 : HOLE_HOPS);
    if (route === undefined) break;
    const way = route.slice(0, -1);
    const first = way.findLastIndex((node) => volunteers.includes(node));
    planned.push(route);
    ways.push(way.slice(first));
    open = open.filter((other) => !other.includes(way[first]!));
  }
  return ways;
}

/** First those through whom the most hops of requests came, and who have not held copies often. */
function byPull({ routes }: PolicyCopy, volunteers: number[], { turns }: Choice): number[] {
  const pulls = volunteers.map((node, index) => ({
    node,
    pull:
      routes.reduce((sum, route) => sum + (route[0] === node ? route.length : 0), 0) -
      (WEIGHT_OF_SERVICE * turns[index]!) / Math.max(1, meanOf(turns)),
  }));
  return pulls.sort((a, b) => b.pull - a.pull).map(({ node }) => node);
}

/** A well-placed copy stays, unless its holder has served more than its share of periods. */
function shouldStay({ routes }: PolicyCopy, { turns, ownTurns }: Choice): boolean {
  return meanOf(routes.map(({ length }) => length)) <= WELL_PLACED_HOPS && ownTurns <= meanOf(turns) + EXTRA_PERIODS;
}

/**
 * A copy earns 1 / s_R for each request, and pays 1 for each period. What is left travels with it, so that a poor
 * period is paid for by a good one instead of ending it. Nothing is lost on average, so the count aims where the
 * proportional policy's does.
 */
export const seeking: PolicyMaker = ({ referenceLoad, random }) => {
  const worthOf = ({ reserve }: PolicyCopy, load: number): number => reserve + load / referenceLoad;
  return {
    copies(copy, load) {
      const worth = worthOf(copy, load);
      if (worth < 1) return Number(random.next() < worth);
      const expected = worth + SURPLUS_EXPECTED * (load / referenceLoad - 1);
      return Math.min(MAX_COPIES, Math.max(1, Math.floor(expected / WORTH_OF_A_NEW_COPY)));
    },
    reserve: (copy, load, copies) => Math.min(MAX_RESERVE, Math.max(0, worthOf(copy, load) / copies - 1)),
    invited: ({ routes }) => [...routes].reverse().flat(),
    takers(copy, volunteers, _load, choice) {
      const ways = towardsHoles(copy, volunteers, choice);
      const others = byPull(copy, volunteers, choice).filter((node) => !ways.some(([first]) => first === node));
      const takers = [...ways, ...others];
      return shouldStay(copy, choice) ? takers.slice(0, choice.copies - 1) : takers;
    },
    returns: (copy, load) => worthOf(copy, load) >= WORTH_KEEPING,
  };
};
