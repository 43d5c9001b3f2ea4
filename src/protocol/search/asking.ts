/** A search's queries: one attempt after another, as its access mode plans them. */

import { uniform } from '../../random.ts';
import { type Duration, SECOND } from '../../time.ts';
import type { NodeId } from '../../wire/air.ts';
import type { Ports } from '../ports/ports.ts';
import type { Forwarding } from '../relay/forwarding.ts';
import { FloodGate } from './flood-gate.ts';
import type { AccessMode, Attempt } from './modes/access-mode.ts';
import { ACCESS_MODES, type AccessSettings } from './modes/modes.ts';
import { neighbours } from './modes/ring.ts';
import { describeSector, sectorOnAir } from './modes/scanning.ts';
import type { Search } from './search.ts';

/** How often one who fetches from afar asks whether a neighbour has the item by now. */
const NEIGHBOURS_WHILE_WAITING: Duration = 1.5 * SECOND;
const NEIGHBOURS_WHILE_RECEIVING: Duration = 5 * SECOND;

export class Asking {
  private readonly mode: AccessMode;
  private readonly gate: FloodGate | null;

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'random' | 'listings'>,
    private readonly settings: AccessSettings,
    private readonly forwarding: Forwarding,
    { limitsFloods }: { limitsFloods: boolean },
  ) {
    this.mode = ACCESS_MODES[settings.mode];
    this.gate = !limitsFloods ? null : new FloodGate(ports, forwarding);
  }

  /** Makes the next attempt, and calls back if it goes unanswered. False if the plan has none left. */
  attempt(search: Search, unanswered: () => void): boolean {
    // One who will ask again anyway need not repeat its widest query now.
    const [first, last = 0] = this.mode.widestSteps?.(this.settings) ?? [];
    if (search.waitsUntil > this.ports.clock.now && search.step === first) search.step = last;
    const attempt = this.mode.plan(search.step++, this.settings, search.bearing);
    if (attempt === null) return false;
    const make = (): void => this.make(search, attempt, unanswered);
    if (this.gate !== null && attempt.maxHops > 1) this.gate.pass(search.serial, search.requests[0]!.issuedAt, make);
    else make();
    return true;
  }

  /** For a request that waits. Ring goes straight to one query at full range; another mode plans afresh. */
  askAgain(search: Search): void {
    search.step = this.mode.widestSteps?.(this.settings)[1] ?? 0;
  }

  /** Calls off the attempt that is under way or waiting. */
  stop(search: Search): void {
    this.ports.clock.cancel(search.timer);
    search.timer = null;
    this.gate?.leave(search.serial);
  }

  private make(search: Search, attempt: Attempt, unanswered: () => void): void {
    const { self, clock, outbox } = this.ports;
    const { mode } = this;
    search.attempts++;
    search.timer = clock.after(attempt.timeout, unanswered);
    if (mode.needs === 'location-service') {
      search.unlocated = attempt;
      outbox.emit({ kind: 'locate', serial: search.serial, name: search.name });
    } else if (mode.needs === 'position' && self.position === null) {
      search.failure = 'no-position';
    } else {
      if (search.failure === 'no-position') search.failure = 'no-reply';
      this.query(search, mode, attempt);
    }
  }

  located(search: Search, replica: NodeId | null): void {
    const attempt = search.unlocated;
    search.unlocated = null;
    if (attempt !== null) this.query(search, this.mode, attempt, replica);
  }

  /** A large item spreads as it is fetched, and from a neighbour each byte crosses the air only once. */
  watchNeighbours(search: Search): void {
    const { clock, random } = this.ports;
    const download = search.retrieval?.download;
    if (download === undefined || download.route.length <= 2) return;
    const interval = download.place === null ? NEIGHBOURS_WHILE_RECEIVING : NEIGHBOURS_WHILE_WAITING;
    const at = clock.now + Math.round(uniform(random, interval / 2, interval));
    if (search.timer !== null && search.timer.at <= at) return;
    clock.cancel(search.timer);
    search.timer = clock.at(at, () => {
      search.timer = null;
      search.attempts++;
      this.query(search, neighbours, { maxHops: 1 });
      this.watchNeighbours(search);
    });
  }

  /** `target` is the location service's answer, in the mode that has one. With no replica known, nothing is sent. */
  private query(
    search: Search,
    mode: AccessMode,
    { maxHops, sector }: Omit<Attempt, 'timeout'>,
    target?: NodeId | null,
  ): void {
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
      lastHop: maxHops === 1,
      starter: self.id,
      serial: search.serial,
      attempt,
      maxHops,
      relays: [],
      name: search.name,
      // One who holds an older version then relays the query, instead of answering it.
      version: this.ports.listings.entryOf(search.name)?.item.version ?? 0,
      mode: mode.code,
      target: target ?? null,
      sector: sector && position ? sectorOnAir(position, sector) : null,
      position,
    });
  }
}
