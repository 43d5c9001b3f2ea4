/** Problems for the solvers: OR-Library's files, and seeded ones small enough to try every answer. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { uniform } from '../../../src/random.ts';
import { SHARED } from '../../fixtures/requirements.ts';

export const AREA = { x: 0, y: 0, width: 200, height: 200 };

export function scatter(random, length, { x, y, width, height } = AREA) {
  return Array.from({ length }, () => ({ x: uniform(random, x, x + width), y: uniform(random, y, y + height) }));
}

/** Every non-empty set of sites. */
export function subsets(sites) {
  const all = Array.from({ length: sites }, (_, site) => site);
  return Array.from({ length: 2 ** sites - 1 }, (_, mask) => all.filter((site) => ((mask + 1) >> site) & 1));
}

export function serviceCost({ clients, values }, open) {
  let sum = 0;
  for (let client = 0; client < clients; client++)
    sum += Math.min(...open.map((site) => values[site * clients + client]));
  return sum;
}

function numbersIn(name) {
  return readFileSync(join(SHARED, 'data/orlib', `${name}.txt`), 'utf8')
    .trim()
    .split(/\s+/)
    .map(Number);
}

export function readMedianProblem(name) {
  const [size, edges, count, ...rest] = numbersIn(name);
  const values = new Float64Array(size * size).fill(Infinity);
  for (let node = 0; node < size; node++) values[node * size + node] = 0;
  for (let edge = 0; edge < edges; edge++) {
    const [from, to, cost] = rest.slice(3 * edge, 3 * edge + 3);
    values[(from - 1) * size + to - 1] = values[(to - 1) * size + from - 1] = cost;
  }
  for (let via = 0; via < size; via++) {
    for (let from = 0; from < size; from++) {
      for (let to = 0; to < size; to++) {
        values[from * size + to] = Math.min(
          values[from * size + to],
          values[from * size + via] + values[via * size + to],
        );
      }
    }
  }
  return { costs: { sites: size, clients: size, values }, count };
}

export function readFacilityProblem(name) {
  const [sites, clients, ...rest] = numbersIn(name);
  const values = Float64Array.from({ length: sites * clients }, (_, cell) => {
    const [site, client] = [Math.floor(cell / clients), cell % clients];
    return rest[2 * sites + client * (sites + 1) + 1 + site];
  });
  return { costs: { sites, clients, values }, openingCost: (site) => rest[2 * site + 1] };
}
