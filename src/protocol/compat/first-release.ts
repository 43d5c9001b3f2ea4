/** What a node with a catalogue does only for agents of the first release, which have none, and for their data folders. */
import { type Duration, type Instant, SECOND } from '../../time.ts';
import type { MessageOfKind } from '../../wire/air.ts';
import { surveyFor } from '../catalogue/publishing.ts';
import type { Upkeep } from '../catalogue/upkeep.ts';
import type { Versions } from '../catalogue/versions.ts';
import type { Ports } from '../ports/ports.ts';
import { RateLimit } from '../relay/rate-limit.ts';
import { floodFrom } from '../relay/routes.ts';
import type { Copy } from '../replica/copy.ts';
import type { Holdings } from '../replica/holdings.ts';

/** When a whole folder is published, most of its files go without a flood. */
const FLOODS_PER_SECOND = 2;
const SURVEY_OPEN: Duration = 5 * SECOND;

export class FirstRelease {
  private readonly floodLimit = new RateLimit(FLOODS_PER_SECOND);
  /** By serial: when the survey's publication was made. */
  private readonly surveys = new Map<number, Instant>();

  constructor(
    private readonly ports: Ports<'self' | 'clock' | 'outbox'>,
    private readonly maxHops: number,
    private readonly holdings: Holdings,
    private readonly versions: Versions,
    private readonly upkeep: Upkeep,
  ) {}

  /** Those agents hear of a new version only by a flooded notice, and tell of their own only if a query asks. */
  published(serial: number, copy: Copy, isNewName: boolean): void {
    const { self, clock, outbox } = this.ports;
    if (!this.floodLimit.allows(clock.now)) return;
    if (isNewName) {
      this.surveys.set(serial, clock.now);
      clock.after(SURVEY_OPEN, () => this.surveys.delete(serial));
      outbox.send(null, surveyFor(copy.item, floodFrom(self.id, serial, this.maxHops, 1)));
    } else {
      this.versions.announce(copy, this.maxHops);
    }
  }

  /** False if the offer answers no survey. A copy that does answer one is older than the publication that sent it. */
  receiveOffer(offer: MessageOfKind<'offer'>): boolean {
    const publishedAt = this.surveys.get(offer.serial);
    if (publishedAt !== undefined) this.upkeep.catalogue.hearOf(offer, publishedAt - SECOND);
    return publishedAt !== undefined;
  }

  /** Those agents keep the mark on a pinned copy until it has a spare. */
  restored(copy: Copy): void {
    if (copy.tenure !== 'pinned-with-mark') return;
    this.holdings.setTenure(copy, 'pinned');
    this.upkeep.spares.published(copy);
  }
}
