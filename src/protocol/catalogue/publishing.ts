/**
 * Publishing with no catalogue, as in the paper's modes: a survey of the versions in reach, a pinned copy numbered above
 * them all, and notices so that holders of an older version fetch it.
 */
import { type Duration, SECOND } from '../../time.ts';
import type { FloodFields, Item, MessageOfKind, Query } from '../../wire/air.ts';
import { floodTimeout } from '../links/timeouts.ts';
import { hasSameBytes, isNewer, itemIn } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Staged } from '../ports/store.ts';
import { floodFrom } from '../relay/routes.ts';
import { type Copy, isMarked } from '../replica/copy.ts';
import type { Holdings } from '../replica/holdings.ts';
import type { Room } from '../replica/room.ts';
import { ring } from '../search/modes/ring.ts';
import { versionAfter } from './entry.ts';
import type { Versions } from './versions.ts';

/** Floods are not acknowledged, so each is sent more than once. */
const SURVEYS = 2;
const NOTICES = 3;
/** The first period of a copy with the mark is short, so that the item soon has a copy off its publisher. */
const FIRST_PERIOD: Duration = SECOND;

interface Publication {
  serial: number;
  content: Staged;
  validFor: Duration | null;
}

interface Survey extends Publication {
  name: string;
  newest: Item | undefined;
}

/** A query for offers from `version` up. A replica relays what it cannot answer, so this gets past holders of lower versions. */
export function surveyFor({ name, version }: Pick<Item, 'name' | 'version'>, flood: FloodFields): Query {
  return { kind: 'query', ...flood, name, version, mode: ring.code, target: null, sector: null, position: null };
}

/** Stores a publication as `item`, or refuses it if that is null, and ends it with a `published` output either way. */
export function pin(
  { self, outbox }: Ports<'self' | 'outbox'>,
  holdings: Holdings,
  room: Room,
  { serial, content, validFor }: Publication,
  item: Item | null,
  marked: boolean,
  stored: (copy: Copy) => void,
): void {
  const ticket = self.ticketOf(serial);
  if (item === null || !room.make(item, 'own')) {
    content.discard();
    outbox.emit({ kind: 'published', ticket, item: null, refusal: item === null ? 'catalogue-full' : 'no-room' });
    return;
  }
  const storeFor = Math.min(marked ? FIRST_PERIOD : holdings.storageTime, holdings.storageTime);
  const record = { item, id: self.newId(), pinned: true, marked, validFor, storeFor };
  holdings.acquire(record, content, 'published', null, (result) => {
    const copy = result === 'stored' ? holdings.copies.get(item.name)! : null;
    if (copy !== null) stored(copy);
    outbox.emit({ kind: 'published', ticket, item: copy?.item ?? null, ...(copy === null && { refusal: 'no-room' }) });
  });
}

/** Unlike `isNewer`, this also tells apart equal bytes under two numbers, since the next number must pass both. */
function higherOf(a: Item | undefined, b: Item | undefined): Item | undefined {
  return a === undefined || (b !== undefined && (b.version > a.version || isNewer(b, a))) ? b : a;
}

export class Publishing {
  private readonly open = new Map<number, Survey>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox'>,
    private readonly maxHops: number,
    private readonly holdings: Holdings,
    private readonly room: Room,
    private readonly versions: Versions,
  ) {}

  publish(serial: number, name: string, content: Staged, validFor: Duration | null): void {
    const survey = { serial, name, content, validFor, newest: undefined };
    this.open.set(serial, survey);
    this.survey(survey, 1);
  }

  /** False if the offer answers no survey. */
  receiveOffer(offer: MessageOfKind<'offer'>): boolean {
    const survey = this.open.get(offer.serial);
    if (survey?.name !== offer.name) return false;
    survey.newest = higherOf(survey.newest, itemIn(offer));
    return true;
  }

  private survey(survey: Survey, attempt: number): void {
    const { self, clock, outbox } = this.ports;
    const { serial, name, newest } = survey;
    const version = newest === undefined ? 0 : versionAfter(newest);
    outbox.send(null, surveyFor({ name, version }, floodFrom(self.id, serial, this.maxHops, attempt)));
    clock.after(floodTimeout(this.maxHops), () => {
      if (attempt < SURVEYS) this.survey(survey, attempt + 1);
      else this.holdings.whenSettled(name, () => this.conclude(survey));
    });
  }

  private conclude(survey: Survey): void {
    const { name, content, newest: offered } = survey;
    this.open.delete(survey.serial);
    const held = this.holdings.copies.get(name);
    const newest = higherOf(held?.item, offered);
    const next = { name, version: versionAfter(newest), size: content.size, hash: content.hash };
    const item = newest !== undefined && hasSameBytes(newest, next) ? newest : next;
    // A name that is already about has its marked copy.
    const marked = held === undefined ? offered === undefined : isMarked(held);
    pin(this.ports, this.holdings, this.room, survey, item, marked, (copy) => this.announce(copy, NOTICES));
  }

  private announce(copy: Copy, times: number): void {
    if (copy.phase === 'gone') return;
    this.versions.announce(copy, this.maxHops);
    if (times > 1) this.ports.clock.after(SECOND, () => this.announce(copy, times - 1));
  }
}
