/** The transport that sends each download its own chunks, hop by hop along a route. See docs/transfers.md. */
import type { MessageOfKind, Part } from '../../../wire/air.ts';
import type { Ports } from '../../ports/ports.ts';
import type { Budget } from '../budget.ts';
import type { Download, DownloadPlan, Source, Transport } from '../transport.ts';
import { UnicastDownload } from './download.ts';
import { Uploads } from './uploads.ts';

export class Unicast implements Transport {
  readonly uploads: Uploads;
  /** By serial. */
  private readonly downloads = new Map<number, UnicastDownload>();

  constructor(
    private readonly ports: Ports<'clock' | 'outbox' | 'random'>,
    budget: Budget,
  ) {
    this.uploads = new Uploads(ports, budget);
  }

  get backlog(): number {
    return this.uploads.backlog;
  }

  download(plan: DownloadPlan): Download {
    return new UnicastDownload(this.ports, plan, this.downloads);
  }

  upload(fetch: MessageOfKind<'fetch'>, source: Source | null): void {
    this.uploads.receiveFetch(fetch, source);
  }

  receive(message: Part | MessageOfKind<'wait'>): void {
    const download = this.downloads.get(message.serial);
    const isWanted = message.kind === 'wait' ? download?.receiveWait(message) : download?.receivePart(message);
    if (!isWanted) this.ports.outbox.discard(message, 'unwanted');
  }
}
