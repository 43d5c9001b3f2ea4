/** dist/spawned/driftcast-agent.cjs, which starts main.ts. */
import { runBundle } from '../../../src/system/cached-bundle.ts';

runBundle(`${__dirname}/driftcast-agent.bundle`);
