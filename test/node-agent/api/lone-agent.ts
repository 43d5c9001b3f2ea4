import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { Agent } from '../../../node-agent/agent.ts';
import { ApiServer } from '../../../node-agent/api/server.ts';
import { DataFolder } from '../../../node-agent/store/data-folder.ts';
import { DiskStore } from '../../../node-agent/store/disk-store.ts';
import { SeededRandom } from '../../../src/random.ts';
import { scratchFolder } from '../../fixtures/programs.ts';

const SETTINGS = {
  access: { mode: 'ring', maxHops: 1, attempts: 1, timeout: 0.01, sectors: 4, sectorTimeout: 0.5, pgb: true },
  replication: { policy: 'threshold', storageTime: 100, referenceLoad: 10, tolerance: 2 },
  radio: { range: 20, nearDbm: 0, edgeDbm: 0, bytesPerSecond: 1e6 },
  origin: { available: false, fallback: false },
};
const RADIO = { name: 'none', address: null, problem: null, key: null };

/** An agent with a store and an API, whose frames go nowhere. It stops when the test ends. */
export async function loneAgent(quota = 1e8, access = {}, { data = scratchFolder(), ...parts } = {}) {
  const logger = pino({ enabled: false });
  const folder = new DataFolder(data);
  folder.claim();
  const agent = new Agent({
    id: folder.id,
    settings: { ...SETTINGS, access: { ...SETTINGS.access, ...access } },
    random: new SeededRandom(1, 'agent'),
    firstSerial: 0,
    detailed: false,
    store: await DiskStore.open(folder.path, quota, logger),
    logger,
    carryOut: () => {},
    radioStatus: () => ({ id: folder.id, name: 'lone', radio: RADIO, position: null, neighbours: [], counters: {} }),
    ...parts,
  });
  agent.restore();
  const api = new ApiServer(agent, folder.token, logger);
  const port = await api.listen(0);
  folder.announce(port);
  onTestFinished(async () => {
    api.server.close().closeAllConnections();
    await agent.stop();
  });
  return { agent, api, store: agent.parts.store, port, token: folder.token, data: folder.path };
}
