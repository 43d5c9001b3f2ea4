/** Driftcast as a node program. All that the engine needs for this protocol stands in this folder. */
import { resolve } from 'node:path';
import type { Welcome } from '../../src/link/messages.ts';
import { createSeatedNode } from '../../src/link/seat.ts';
import type { SeatedNode } from '../../src/link/seated-node.ts';
import { UsageError } from '../../src/text/errors.ts';
import type { Clock } from '../hosting/clock.ts';
import type { Boot, Host } from '../hosting/host.ts';
import { LockStep } from '../hosting/lock-step.ts';
import type { HostedProgram, HostingOptions } from '../hosting/program.ts';
import { WallClock } from '../hosting/wall-clock.ts';
import { actionsOf } from '../scenario/actions.ts';
import { itemsOf, totalSize } from '../scenario/items.ts';
import type { Scenario } from '../scenario/schema.ts';
import type { Services } from '../world/services.ts';
import type { World } from '../world/world.ts';
import { type InlineDelivery, InlineHost } from './inline-host.ts';
import { LinkSocket } from './link-socket.ts';
import { LiveAgents } from './live-agents.ts';
import { ProcessHost } from './process-host.ts';
import { DriftcastServices } from './services.ts';
import { protocolSettingsOf } from './settings.ts';
import { loadPolicy, POLICY_VARIABLE } from './spawned/own-policy.ts';

/** An agent hashes its content without a pause. It is allowed the time that a slow, busy machine would take. */
const HASHED_BYTES_PER_SECOND = 50e6;

export interface DriftcastOptions {
  inlineDelivery: InlineDelivery;
  /** The path of a module to use in place of the scenario's policy. */
  policy?: string | undefined;
}

function checkForWallClock({ faults, actions = [], nodes }: Scenario, seats: number): void {
  const reboot = faults.findIndex(({ keepStore }) => keepStore);
  if (reboot >= 0) throw new UsageError(`faults[${reboot}].keepStore needs the virtual clock. Leave out --clock wall`);
  const atSeat = actions.findIndex(({ node }) => node >= nodes - seats);
  if (atSeat < 0) return;
  throw new UsageError(
    `actions[${atSeat}] is at node ${actions[atSeat]!.node}, which is a guest's seat, and a guest has a user of its own. ` +
      'Choose another node, or fewer --seats',
  );
}

export class DriftcastProgram implements HostedProgram {
  constructor(
    private readonly scenario: Scenario,
    private readonly options: DriftcastOptions,
  ) {}

  services(world: World): Services {
    return new DriftcastServices(world);
  }

  async host(hosting: HostingOptions): Promise<Clock> {
    const { nodes, seed, store } = this.scenario;
    const { agents, clock, speed, signal, detailed } = hosting;
    if (clock === 'wall') checkForWallClock(this.scenario, hosting.seats);
    const settings = protocolSettingsOf(this.scenario);
    // A released agent refuses a welcome whose settings name a policy that it does not have.
    const named = settings.replication.policy;
    if (named === 'seeking') settings.replication.policy = 'proportional';
    const welcome = ({ node, boot }: Boot): Welcome => ({
      kind: 'welcome',
      seat: node,
      clock,
      seed,
      boot,
      detailed,
      settings,
      quota: store.quota,
      policy: named,
    });
    const own =
      this.options.policy === undefined
        ? null
        : { file: resolve(this.options.policy), settings: this.scenario.programSettings };
    // Loaded here for processes too, so that a mistake in it shows once, and before any starts.
    const policy = own === null ? undefined : await loadPolicy(own);
    const createNode = (boot: Boot): SeatedNode => createSeatedNode(welcome(boot), policy);
    const lockStep = (host: Host): Clock => new LockStep(host, { nodes, speed, signal });
    if (agents === 'inline' && clock === 'virtual')
      return lockStep(new InlineHost(createNode, this.options.inlineDelivery));
    const link = await LinkSocket.open(hosting.listen, hosting.linkNoise);
    try {
      hosting.onListening(link);
    } catch (error) {
      // An open socket would keep the emulator from ending.
      link.close();
      throw error;
    }
    const environment = own === null ? {} : { [POLICY_VARIABLE]: JSON.stringify(own) };
    const content = totalSize([...itemsOf(this.scenario), ...actionsOf(this.scenario)]);
    const hashing = Math.floor(Math.min(store.quota, content) / HASHED_BYTES_PER_SECOND);
    const fleet = { ...hosting, nodes, agentTimeout: hosting.agentTimeout + hashing, welcome, environment };
    if (clock === 'virtual') return lockStep(new ProcessHost(link, fleet));
    return new WallClock(
      new LiveAgents(link, { ...fleet, createNode: agents === 'inline' ? createNode : null }),
      signal,
    );
  }
}
