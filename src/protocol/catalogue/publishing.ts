/**
 * Publishing with no catalogue, as in the paper's modes: a survey of the versions in reach, a pinned copy numbered above
 * them all, and notices so that holders of an older version fetch it.
 */
import { type Duration, SECOND } from '../../time.ts';
import type { Item, MessageOfKind, Query } from '../../wire/air.ts';
import { floodTimeout } from '../links/timeouts.ts';
import { hasSameBytes, isNewer, itemIn } from '../ports/item.ts';
import type { Ports } from '../ports/ports.ts';
import type { Staged } from '../ports/store.ts';
import { type Copy, isMarked } from '../replica/copy.ts';
import type { Holdings } from '../replica/holdings.ts';
import { makeRoomFor } from '../replica/room.ts';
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

/** Asks for offers from `version` up. A replica relays what it cannot answer, so this gets past those with less. */
export function sendSurvey(
  { self, outbox }: Ports<'self' | 'outbox'>,
  survey: Pick<Query, 'serial' | 'attempt' | 'maxHops' | 'name' | 'version'>,
): void {
  const scope = { mode: ring.code, target: null, sector: null, position: null };
  outbox.send(null, {
    kind: 'query',
    lastHop: survey.maxHops === 1,
    starter: self.id,
    relays: [],
    ...survey,
    ...scope,
  });
}

/** Stores a publication as `item`, or refuses it if that is null, and ends it with a `published` output either way. */
export function pin(
  { self, outbox, store }: Ports<'self' | 'outbox' | 'store'>,
  holdings: Holdings,
  { serial, content, validFor }: Publication,
  item: Item | null,
  marked: boolean,
  stored: (copy: Copy) => void,
): void {
  const ticket = self.ticketOf(serial);
  if (item === null) {
    content.discard();
    outbox.emit({ kind: 'published', ticket, item: null, refusal: 'catalogue-full' });
    return;
  }
  // Content that is not in memory has its room in the store already.
  if (content.data !== null) makeRoomFor(item, 'pinned', holdings, store);
  const storeFor = Math.min(marked ? FIRST_PERIOD : holdings.storageTime, holdings.storageTime);
  holdings.acquire(
    { item, id: self.newId(), pinned: true, marked, validFor, storeFor },
    content,
    'published',
    null,
    (result) => {
      const copy = result === 'stored' ? holdings.copies.get(item.name)! : null;
      if (copy !== null) stored(copy);
      outbox.emit({
        kind: 'published',
        ticket,
        ...(copy === null ? { item: null, refusal: 'no-room' } : { item: copy.item }),
      });
    },
  );
}

/** Unlike `isNewer`, this also tells apart equal bytes under two numbers, since the next number must pass both. */
function higherOf(a: Item | undefined, b: Item | undefined): Item | undefined {
  return a === undefined || (b !== undefined && (b.version > a.version || isNewer(b, a))) ? b : a;
}

export class Publishing {
  private readonly open = new Map<number, Survey>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox' | 'store'>,
    private readonly maxHops: number,
    private readonly holdings: Holdings,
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
    const { maxHops } = this;
    const { serial, name, newest } = survey;
    sendSurvey(this.ports, {
      serial,
      attempt,
      maxHops,
      name,
      version: newest === undefined ? 0 : versionAfter(newest),
    });
    this.ports.clock.after(floodTimeout(maxHops), () => {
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
    pin(this.ports, this.holdings, survey, item, marked, (copy) => this.announce(copy, NOTICES));
  }

  private announce(copy: Copy, times: number): void {
    if (copy.phase === 'gone') return;
    this.versions.announce(copy, this.maxHops);
    if (times > 1) this.ports.clock.after(SECOND, () => this.announce(copy, times - 1));
  }
}
