/** A node's folder in a run with `--exec`, and the variables that its processes get. */
import { join, resolve } from 'node:path';
import { ipv4AddressOf } from '../../packets/ethernet.ts';
import { toolPath } from './system.ts';

export const NODES_FOLDER = 'nodes';
export const OUTPUT_FILE = 'output.log';
/** There while the node is up. It names a process in the node's namespaces, for `driftcast shell`. */
export const PID_FILE = '.pid';

export function nodeFolder(runFolder: string, node: number): string {
  return join(resolve(runFolder), NODES_FOLDER, String(node));
}

export function nodeEnvironment(runFolder: string, node: number, nodes: number): NodeJS.ProcessEnv {
  return {
    ...process.env,
    PATH: toolPath(),
    DRIFTCAST_NODE: String(node),
    DRIFTCAST_NODES: String(nodes),
    DRIFTCAST_ADDRESS: ipv4AddressOf(node),
    DRIFTCAST_DIR: nodeFolder(runFolder, node),
  };
}
