/** dist/spawned/driftcast-agent.cjs, which starts main.ts. */
import { runBundle } from './cached-bundle.ts';

runBundle(`${__dirname}/driftcast-agent.bundle`);
