import { fromSeconds } from '../time.ts';
import { Catalogue } from './catalogue/catalogue.ts';
import { Publishing } from './catalogue/publishing.ts';
import { Upkeep } from './catalogue/upkeep.ts';
import { Versions } from './catalogue/versions.ts';
import { FirstRelease } from './compat/first-release.ts';
import { NO_LISTINGS } from './ports/listings.ts';
import type { Ports } from './ports/ports.ts';
import type { Profile } from './profile.ts';
import { Forwarding } from './relay/forwarding.ts';
import { Borrowing } from './replica/borrowing.ts';
import { Giving } from './replica/giving.ts';
import { Hearing } from './replica/hearing.ts';
import { Holdings } from './replica/holdings.ts';
import { Homing } from './replica/homing.ts';
import { Origin } from './replica/origin.ts';
import { Periods } from './replica/periods.ts';
import type { PolicyMaker } from './replica/policies/policy.ts';
import { Room } from './replica/room.ts';
import { Taking } from './replica/taking.ts';
import { Answering } from './search/answering.ts';
import { Asking } from './search/asking.ts';
import { FloodGate } from './search/flood-gate.ts';
import { Searches } from './search/searches.ts';
import type { Settings } from './settings.ts';
import { Budget } from './transfer/budget.ts';
import { Slots } from './transfer/slots.ts';
import { Unicast } from './transfer/unicast/unicast.ts';

/** The parts of one node, and what each is handed. */
export class Parts {
  readonly ports: Ports;
  readonly forwarding: Forwarding;
  readonly budget: Budget;
  readonly unicast: Unicast;
  readonly slots: Slots;
  readonly holdings: Holdings;
  readonly room: Room;
  readonly giving: Giving;
  readonly taking: Taking;
  readonly hearing = new Hearing();
  readonly homing: Homing;
  readonly origin: Origin;
  readonly answering: Answering;
  readonly searches: Searches;
  readonly versions: Versions;
  /** A node with a catalogue has the first two of these, and any other node the third. */
  readonly upkeep: Upkeep | undefined;
  readonly firstRelease: FirstRelease | undefined;
  readonly publishing: Publishing | undefined;

  constructor(given: Omit<Ports, 'listings'>, settings: Settings, profile: Profile, makePolicy: PolicyMaker) {
    const { access, radio } = settings;
    const { storageTime, referenceLoad, tolerance } = settings.replication;
    this.forwarding = new Forwarding(given, radio, access.pgb);
    const policy = makePolicy({ node: given.self.id, storageTime, referenceLoad, tolerance, random: given.random });
    const changed = (name: string): void => {
      this.upkeep!.changed(name);
      this.searches.changed(name);
    };
    const catalogue = profile.keepsCatalogue ? new Catalogue(given, changed) : null;
    const ports = { ...given, listings: catalogue ?? NO_LISTINGS };
    const holdings = new Holdings(ports, fromSeconds(storageTime), profile, {
      storageTimeEnded: (copy, load) => periods.ended(copy, load),
      validityEnded: (copy) => this.origin.refresh(copy),
      worthChanged: (copy) => profile.followsDemand && this.homing.watch(copy),
    });
    this.ports = ports;
    this.holdings = holdings;
    this.budget = new Budget(ports, radio.bytesPerSecond);
    this.unicast = new Unicast(ports, this.budget);
    this.slots = new Slots(ports, this.unicast);
    this.giving = new Giving(ports, holdings);
    const periods = new Periods(ports, holdings, this.giving, policy, profile);
    this.taking = new Taking(ports, holdings, this.slots, periods);
    this.homing = new Homing(ports, this.hearing, holdings, periods, policy);
    this.origin = new Origin(ports, settings.origin, holdings, profile);
    this.room = new Room(ports, holdings, this.slots);
    this.searches = new Searches({
      ports,
      asking: new Asking(ports, access, this.forwarding),
      gate: profile.limitsFloods ? new FloodGate(ports, this.forwarding) : null,
      slots: this.slots,
      transport: this.unicast,
      holdings,
      room: this.room,
      borrowing: new Borrowing(ports, holdings, this.room),
      origin: this.origin,
    });
    this.answering = new Answering(ports, holdings, this.unicast, this.searches, this.hearing, policy);
    this.versions = new Versions(ports, holdings, this.slots);
    if (catalogue === null) {
      this.publishing = new Publishing(ports, access.maxHops, holdings, this.room, this.versions);
    } else {
      this.upkeep = new Upkeep(ports, access.maxHops, catalogue, holdings, this.room, this.giving, (...publication) =>
        this.firstRelease!.published(...publication),
      );
      this.firstRelease = new FirstRelease(ports, access.maxHops, holdings, this.versions, this.upkeep);
    }
  }
}
