import type { Duration, Instant } from '../../../src/time.ts';
import type { Rate } from '../../phy/standards.ts';
import type { Ack } from './timing.ts';

export interface Beacon {
  readonly interval: Duration;
  /** Every `dtimPeriod`th beacon is a DTIM, and has a `dtimCount` of 0. */
  readonly dtimPeriod: number;
  readonly dtimCount: number;
  /** Whether held broadcasts follow. */
  readonly releases: boolean;
}

/** One UDP payload on one hop. The channel never looks inside. */
export interface Packet {
  /** The radios of this hop. `to` is null for a broadcast. */
  readonly from: number;
  readonly to: number | null;
  /** The node that sent the payload, and the one that it is for. They differ from the hop's only on a hotspot. */
  readonly source: number;
  readonly destination: number | null;
  /** Set on an access point's beacon, which has no payload. */
  readonly beacon: Beacon | null;
  /** How long an access point held this broadcast for its DTIM beacon. */
  readonly heldFor: Duration;
  /** A beacon, or a broadcast that one has released. It goes before the other packets in the queue. */
  readonly isUrgent: boolean;
  readonly bytes: Uint8Array;
  /** The index of the raw flow that it belongs to, or null for a frame of the protocol. */
  readonly flow: number | null;
  readonly expiresAt: Instant;
  /** The MAC sequence number, which retries keep. */
  readonly sequence: number;
  /** Set once the addressee has it, so that a retry after a lost ACK is not passed up again. */
  delivered: boolean;
}

/** One frame on the air: an attempt at a packet, or the ACK of one. */
export interface Transmission {
  readonly id: number;
  readonly isAck: boolean;
  readonly packet: Packet;
  readonly from: number;
  readonly to: number | null;
  /** 0 for the first attempt. */
  readonly retry: number;
  readonly rate: Rate;
  /** What is to answer a unicast data frame; null for any other. */
  readonly ack: Ack | null;
  readonly start: Instant;
  readonly end: Instant;
  /** At the addressee, or for a broadcast where the mean is strongest, with its fading. Null if it reaches no such radio. */
  signalDbm: number | null;
}

/** Why a frame did not reach a node that it was meant for. */
export const RECEPTION_LOSSES = [
  'collision',
  'receiver-transmitting',
  'out-of-range',
  'radio-off',
  'partition',
  'fault-loss',
  /** Bit errors that the noise alone explains, at the link's mean signal. */
  'noise',
  /** The frame would have arrived at the link's mean signal. */
  'fading',
] as const;

/** Why a sender gave up on a packet. */
export const SENDER_LOSSES = [
  'retry-limit',
  'queue-full',
  'queue-expired',
  'sender-off',
  /** The sender, or the addressee, is out of the access point's reach. */
  'not-associated',
  /** The access point had too many broadcasts waiting for a DTIM beacon. */
  'dtim-buffer-full',
] as const;

export type ReceptionLoss = (typeof RECEPTION_LOSSES)[number];
export type SenderLoss = (typeof SENDER_LOSSES)[number];

/** Watches the channel. An observer must change nothing. */
export interface ChannelObserver {
  transmitted(frame: Transmission): void;
  /** Reported only at nodes that the frame was meant for, as is `lost`. A beacon is meant for none. */
  received(frame: Transmission, node: number, signalDbm: number, isDuplicate: boolean): void;
  lost(
    frame: Transmission,
    node: number,
    reason: ReceptionLoss,
    culprit: Transmission | null,
    signalDbm: number | null,
  ): void;
  /** An access point holds a broadcast until its next DTIM beacon is due. */
  held?(now: Instant, packet: Packet, until: Instant): void;
  abandoned(now: Instant, packet: Packet, reason: SenderLoss): void;
}
