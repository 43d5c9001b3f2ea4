import { fromSeconds } from '../time.ts';
import { Catalogue } from './catalogue/catalogue.ts';
import { type Publisher, Publishing } from './catalogue/publishing.ts';
import { Upkeep } from './catalogue/upkeep.ts';
import { Versions } from './catalogue/versions.ts';
import { NO_LISTINGS } from './ports/listings.ts';
import type { Ports } from './ports/ports.ts';
import type { Forwarding } from './relay/forwarding.ts';
import { Giving } from './replica/giving.ts';
import { Hearing } from './replica/hearing.ts';
import { Holdings } from './replica/holdings.ts';
import { Homing } from './replica/homing.ts';
import { Origin } from './replica/origin.ts';
import { Periods } from './replica/periods.ts';
import type { PolicyMaker } from './replica/policies/policy.ts';
import { Taking } from './replica/taking.ts';
import { Answering } from './search/answering.ts';
import { Asking } from './search/asking.ts';
import { Searches } from './search/searches.ts';
import type { Settings } from './settings.ts';
import { Assemblies } from './transfer/assemblies.ts';
import { Budget } from './transfer/budget.ts';
import { Downloads } from './transfer/downloads.ts';
import { Uploads } from './transfer/uploads.ts';

export interface RoleParts {
  ports: Omit<Ports, 'listings'>;
  settings: Settings;
  keepsCatalogue: boolean;
  forwarding: Forwarding;
  makePolicy: PolicyMaker;
  /** Told when `mayAnswer` may have changed. */
  countChanged(): void;
}

/** The parts that a node has no use for while it only relays, and what each is handed. */
export class Roles {
  readonly answering: Answering;
  readonly budget: Budget;
  readonly uploads: Uploads;
  readonly downloads: Downloads;
  readonly origin: Origin;
  readonly searches: Searches;
  readonly giving: Giving;
  readonly taking: Taking;
  readonly hearing = new Hearing();
  readonly homing: Homing;
  readonly versions: Versions;
  readonly holdings: Holdings;
  /** Null where there is no catalogue. */
  readonly upkeep: Upkeep | null;
  readonly publisher: Publisher;

  constructor({ ports: given, settings, keepsCatalogue, forwarding, makePolicy, countChanged }: RoleParts) {
    const { access, radio } = settings;
    const { storageTime, referenceLoad, tolerance } = settings.replication;
    const policy = makePolicy({ node: given.self.id, storageTime, referenceLoad, tolerance, random: given.random });
    const changed = (name: string): void => {
      this.upkeep!.changed(name);
      this.searches.changed(name);
    };
    const catalogue = keepsCatalogue ? new Catalogue(given, changed) : null;
    const ports = { ...given, listings: catalogue ?? NO_LISTINGS };
    const holdings = new Holdings(ports, fromSeconds(storageTime), {
      storageTimeEnded: (copy, load) => periods.ended(copy, load),
      validityEnded: (copy) => this.origin.refresh(copy),
      // Only ring's queries are overheard.
      worthChanged: (copy) => access.mode === 'ring' && this.homing.watch(copy),
      countChanged,
      roomNeeded: () => this.downloads.assemblies.makeWay(),
    });
    this.holdings = holdings;
    this.giving = new Giving(ports, holdings);
    const periods = new Periods(ports, holdings, this.giving, policy);
    this.budget = new Budget(ports, radio.bytesPerSecond);
    this.uploads = new Uploads(ports, this.budget);
    this.downloads = new Downloads(ports, new Assemblies(ports.store, countChanged));
    this.answering = new Answering(ports, holdings, this.uploads, this.downloads, policy);
    this.origin = new Origin(ports, settings.origin, holdings);
    this.searches = new Searches(ports, new Asking(ports, access, forwarding), holdings, this.downloads, this.origin);
    this.taking = new Taking(ports, holdings, this.downloads, periods);
    this.homing = new Homing(ports, this.hearing, holdings, periods, policy);
    this.versions = new Versions(ports, holdings, this.downloads);
    this.upkeep = catalogue && new Upkeep(ports, access.maxHops, catalogue, holdings, this.versions, this.giving);
    this.publisher = this.upkeep ?? new Publishing(ports, access.maxHops, holdings, this.versions);
  }

  /** Whether the node could do more with a query than relay it. */
  get mayAnswer(): boolean {
    return this.holdings.copies.size > 0 || this.downloads.assemblies.largeForUser > 0;
  }
}
