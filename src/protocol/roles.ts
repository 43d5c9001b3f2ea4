import type { Context } from './context.ts';
import { Downloads } from './downloads.ts';
import { Giving } from './giving.ts';
import { Holdings } from './holdings.ts';
import { Origin } from './origin.ts';
import { Publishing } from './publishing.ts';
import { Searches } from './searches.ts';
import { Serving } from './serving.ts';
import { Taking } from './taking.ts';
import { Versions } from './versions.ts';

/** The parts that a node has no use for while it only relays. */
export class Roles {
  readonly serving: Serving;
  readonly downloads: Downloads;
  readonly origin: Origin;
  readonly searches: Searches;
  readonly giving: Giving;
  readonly taking: Taking;
  readonly versions: Versions;
  readonly publishing: Publishing;
  readonly holdings: Holdings;

  constructor(context: Context) {
    const holdings = new Holdings(context, {
      storageTimeEnded: (copy) => this.giving.storageTimeEnded(copy),
      validityEnded: (copy) => this.origin.refresh(copy),
    });
    this.holdings = holdings;
    this.serving = new Serving(context, holdings);
    this.downloads = new Downloads(context);
    this.origin = new Origin(context, holdings);
    this.searches = new Searches(context, holdings, this.downloads, this.origin);
    this.giving = new Giving(context, holdings);
    this.taking = new Taking(context, holdings, this.downloads);
    this.versions = new Versions(context, holdings, this.downloads);
    this.publishing = new Publishing(context, holdings, this.versions);
  }
}
