/** What the emulator plays for Driftcast alone: the location service of perfect discovery, and the origin. */

import type { LinkInput, LinkOutput } from '../../src/link/messages.ts';
import { profileOf } from '../../src/protocol/profile.ts';
import { type Duration, fromSeconds } from '../../src/time.ts';
import type { Item } from '../../src/wire/air.ts';
import type { Action } from '../scenario/actions.ts';
import type { ScenarioItem } from '../scenario/items.ts';
import type { Services } from '../world/services.ts';
import type { World } from '../world/world.ts';

export class DriftcastServices implements Services {
  private readonly validFor: Duration | null;
  /** The scenario's `content` is the origin's, and so must not pass for a publication. */
  private readonly firstVersion: number;

  constructor(private readonly world: World) {
    const { validity } = world.scenario.content;
    this.firstVersion = profileOf(world.scenario).firstOriginVersion;
    this.validFor = validity === null ? null : fromSeconds(validity);
  }

  initialCopy(index: number, count: number): LinkInput {
    const { replication, content } = this.world.scenario;
    // The first periods end evenly spread over τ, so that the copies never all decide at once.
    const storeFor = fromSeconds(replication.storageTime * (1 - index / count));
    const marked = replication.keepLast && index === 0;
    const { name, size } = content;
    return { kind: 'copy', name, version: this.firstVersion, size, validFor: this.validFor, storeFor, marked };
  }

  publication({ name, size }: ScenarioItem): LinkInput {
    return { kind: 'publish', name, edition: 1, size, validFor: null };
  }

  action({ index, verb, name, size, wait, keep }: Action): LinkInput {
    return { kind: 'act', action: index, verb, name, size, wait: fromSeconds(wait), keep };
  }

  reboot(boot: number): LinkInput {
    return { kind: 'reboot', boot };
  }

  serve(node: number, call: LinkOutput): void {
    if (call.kind === 'locate') this.locate(node, call.serial, call.name);
    else if (call.kind === 'download') this.askOrigin(node, call.name, call.held);
  }

  private locate(node: number, serial: number, name: string): void {
    const { world } = this;
    world.field.advance(world.scheduler.now);
    this.post(node, { kind: 'located', serial, replica: world.field.nearest(node, world.holdersOf(name)) });
  }

  private askOrigin(node: number, name: string, held: Item | null): void {
    const { scenario, scheduler } = this.world;
    const { size, updateEvery } = scenario.content;
    scheduler.at(scheduler.now + fromSeconds(scenario.origin.delay), () => {
      const version =
        this.firstVersion + (updateEvery === null ? 0 : Math.floor(scheduler.now / fromSeconds(updateEvery)));
      const isCurrent = (held?.version ?? 0) >= version;
      const status = name !== scenario.content.name ? 'gone' : isCurrent ? 'unchanged' : 'content';
      this.post(node, { kind: 'origin', name, version, size, validFor: this.validFor, status });
    });
  }

  private post(node: number, input: LinkInput): void {
    this.world.post(node, input);
  }
}
