/**
 * A hotspot's access point, which every frame goes through. It sends beacons and relays unicasts. While clients sleep
 * it holds broadcasts until the next DTIM beacon, and then sends them before anything else (IEEE 802.11, 11.2.3).
 */
import { type Duration, type Instant, NEVER } from '../../../src/time.ts';
import type { ChannelObserver, Packet } from './frame.ts';
import type { Medium, Stations } from './station.ts';

/** 100 time units, as nearly every access point has it. */
const USUAL_BEACON_INTERVAL: Duration = 102_400;
/** MAC header 24, fixed fields 12, an SSID of 9 letters 11, eight rates 10, channel 3, TIM 6, FCS 4. */
export const BEACON_BYTES = 70;
const NO_PAYLOAD = new Uint8Array();

export interface Hotspot {
  accessPoint: number;
  /** Between two DTIM beacons; 0 if nobody sleeps. */
  dtim: Duration;
  /** The most broadcasts that wait for a DTIM beacon, or for the air after one. */
  buffer: number;
}

export class AccessPoint {
  readonly node: number;
  /** Oldest first. */
  private readonly held: { packet: Packet; since: Instant }[] = [];
  /** Broadcasts that a beacon has released, and that are still in the radio's queue. */
  private released = 0;
  private readonly dtimPeriod: number;
  private readonly interval: Duration;
  private beacons = 0;
  private isBeaconQueued = false;

  constructor(
    private readonly hotspot: Hotspot,
    private readonly medium: Medium,
    private readonly stations: Stations,
    private readonly observer: ChannelObserver,
  ) {
    this.node = hotspot.accessPoint;
    this.dtimPeriod = Math.max(1, Math.round(hotspot.dtim / USUAL_BEACON_INTERVAL));
    this.interval = Math.round(hotspot.dtim / this.dtimPeriod) || USUAL_BEACON_INTERVAL;
    medium.scheduler.at(this.interval, this.beacon);
  }

  /** Takes a packet from the access point to a client, or to all. */
  send(packet: Packet): void {
    const { held, hotspot, observer } = this;
    const { now } = this.medium.scheduler;
    if (packet.to !== null || hotspot.dtim === 0) {
      this.stations.enqueue(packet);
      return;
    }
    held.push({ packet, since: now });
    observer.held?.(now, packet, (this.beacons + this.dtimPeriod - (this.beacons % this.dtimPeriod)) * this.interval);
    // Linux drops the oldest too.
    if (held.length + this.released > hotspot.buffer) this.medium.finished(held.shift()!.packet, 'dtim-buffer-full');
  }

  /** A packet has left the radio's queue. */
  dequeued(packet: Packet): void {
    if (packet.beacon !== null) this.isBeaconQueued = false;
    else if (packet.isUrgent) this.released--;
  }

  switchedOff(): void {
    for (const { packet } of this.held.splice(0)) this.medium.finished(packet, 'sender-off');
  }

  private readonly beacon = (): void => {
    const { node, stations, interval, dtimPeriod } = this;
    const { scheduler } = this.medium;
    const dtimCount = (dtimPeriod - (++this.beacons % dtimPeriod)) % dtimPeriod;
    scheduler.at(scheduler.now + interval, this.beacon);
    if (!stations.isOn(node)) return;
    const due = dtimCount === 0 ? this.held.splice(0) : [];
    const urgent = { expiresAt: NEVER, isUrgent: true, delivered: false };
    if (!this.isBeaconQueued) {
      const beacon = { interval, dtimPeriod, dtimCount, releases: due.length > 0 };
      const ends = { from: node, to: null, source: node, destination: null };
      this.isBeaconQueued = true;
      stations.enqueue({
        ...ends,
        bytes: NO_PAYLOAD,
        flow: null,
        sequence: stations.nextSequence(node),
        ...urgent,
        beacon,
        heldFor: 0,
      });
    }
    this.released += due.length;
    for (const { packet, since } of due) stations.enqueue({ ...packet, ...urgent, heldFor: scheduler.now - since });
  };
}
