/** Writes air.pcapng: every transmission once, as its sender put it on the air. See docs/logs.md. */

import { BufferedFile } from '../../../src/system/buffered-file.ts';
import { PROTOCOL_PORT } from '../../../src/wire/port.ts';
import type { Transmission } from '../../world/channel/frame.ts';
import type { Observer } from '../../world/observer.ts';
import type { World } from '../../world/world.ts';
import { isProgram, type OwnCode } from '../results/own-code.ts';
import { PROGRAM_PORT } from './datagram.ts';
import { type Framing, macFrame } from './mac-frame.ts';
import { type Network, networkOf, PAPER_NETWORK } from './network.ts';
import { fileHeader, packetBlock } from './pcapng.ts';
import { LINKTYPE_IEEE802_11_RADIOTAP, radiotapHeader } from './radiotap.ts';

/** A killed run loses no more than this. */
const FLUSH_MS = 200;

export class Capture implements Observer {
  private readonly file: BufferedFile;
  private readonly flusher: NodeJS.Timeout;
  private readonly framing: Framing;
  private network: Network = PAPER_NETWORK;
  private failure: unknown = null;

  constructor(path: string, ownCode?: OwnCode) {
    this.framing = ownCode?.unmodified ? 'ethernet' : isProgram(ownCode) ? PROGRAM_PORT : PROTOCOL_PORT;
    this.file = new BufferedFile(path);
    this.file.write(fileHeader(LINKTYPE_IEEE802_11_RADIOTAP));
    this.file.flush();
    this.flusher = setInterval(() => this.flush(), FLUSH_MS).unref();
  }

  begin(world: World): void {
    this.network = networkOf(world);
  }

  /** The channel numbers frames as they start, so the file is in order of both time and id. */
  transmitted(frame: Transmission): void {
    if (this.failure !== null) throw this.failure;
    // One write for each block, so that a flush never leaves half of one in the file.
    this.file.write(
      packetBlock(frame.start, radiotapHeader(frame, this.network), macFrame(frame, this.network, this.framing)),
    );
  }

  // A frame has a fate at each receiver, which a capture has no place for. The log has them.
  received(): void {}
  lost(): void {}
  abandoned(): void {}
  reported(): void {}
  switched(): void {}

  close(): void {
    clearInterval(this.flusher);
    this.file.close();
    if (this.failure !== null) throw this.failure;
  }

  /** A timer has nobody to throw to, so a failure waits for the next frame, or the end. */
  private flush(): void {
    try {
      this.file.flush();
    } catch (error) {
      this.failure = error;
    }
  }
}
