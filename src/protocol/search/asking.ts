/** Sending a search's queries, as the node's access mode plans them. */
import type { NodeId } from '../../wire/air.ts';
import type { Ports } from '../ports/ports.ts';
import type { Forwarding } from '../relay/forwarding.ts';
import { floodFrom } from '../relay/routes.ts';
import type { AccessMode, Attempt } from './modes/access-mode.ts';
import { ACCESS_MODES, type AccessSettings } from './modes/modes.ts';
import { describeSector, sectorOnAir } from './modes/scanning.ts';

/** What a query says of its search. */
interface Asker {
  readonly id: string;
  readonly serial: number;
  readonly name: string;
  readonly attempts: number;
}

export class Asking {
  readonly mode: AccessMode;

  constructor(
    private readonly ports: Ports<'self' | 'outbox' | 'listings'>,
    readonly settings: AccessSettings,
    private readonly forwarding: Forwarding,
  ) {
    this.mode = ACCESS_MODES[settings.mode];
  }

  /** `target` is the location service's answer, in the mode that has one. With no replica known, nothing is sent. */
  query(search: Asker, mode: AccessMode, { maxHops, sector }: Omit<Attempt, 'timeout'>, target?: NodeId | null): void {
    const { self, outbox } = this.ports;
    const attempt = search.attempts & 0xffff;
    if (outbox.detailed) {
      const scope = { ...(sector && { sector: describeSector(sector) }), ...(target !== undefined && { target }) };
      outbox.detail({ event: 'attempt', request: search.id, attempt, maxHops, ...scope });
    }
    if (target === null) return;
    const position = self.positionOnAir;
    this.forwarding.start({
      kind: 'query',
      ...floodFrom(self.id, search.serial, maxHops, attempt),
      name: search.name,
      // A holder of an older version then relays the query, instead of answering it.
      version: this.ports.listings.entryOf(search.name)?.item.version ?? 0,
      mode: mode.code,
      target: target ?? null,
      sector: sector && position ? sectorOnAir(position, sector) : null,
      position,
    });
  }
}
