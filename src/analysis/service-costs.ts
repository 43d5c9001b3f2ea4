import { distance, type Point } from '../geometry.ts';

/** What each site charges to serve each client. Costs are finite. */
export interface ServiceCosts {
  sites: number;
  clients: number;
  /** At `site * clients + client`, so that weighing one site reads one run of memory. */
  values: Float64Array;
}

export function euclideanCosts(sites: readonly Point[], clients: readonly Point[]): ServiceCosts {
  const values = new Float64Array(sites.length * clients.length);
  let cell = 0;
  for (const site of sites) for (const client of clients) values[cell++] = distance(site, client);
  return { sites: sites.length, clients: clients.length, values };
}
