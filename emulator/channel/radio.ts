/** From the scenario's `radio` keys to what the channel and the protocol need. */
import { EDGE_SHARE, NEAR_SHARE } from '../../src/protocol/pgb.ts';
import type { RadioSettings } from '../../src/protocol/settings.ts';
import { fromSeconds, toSeconds } from '../../src/time.ts';
import { CHUNK_BYTES } from '../../src/wire/limits.ts';
import type { Scenario } from '../scenario/schema.ts';
import type { ChannelSettings } from './channel.ts';
import { disc, meanSignalDbm, type Propagation } from './propagation.ts';
import { ACK_RESERVATION, airtime, DIFS, HEADER_BYTES, MIN_CONTENTION_WINDOW, SLOT } from './timing.ts';

const PATH_LOSS_EXPONENT = 3;

export function channelSettingsOf({ radio }: Scenario): ChannelSettings {
  const { rateMbps, queueLimit } = radio;
  return {
    rateMbps,
    broadcastRateMbps: rateMbps,
    captureDb: null,
    queueLimit,
    queueLifetime: fromSeconds(radio.queueLifetime),
  };
}

export function propagationOf({ radio }: Scenario): Propagation {
  return disc({ range: radio.range, pathLossExponent: PATH_LOSS_EXPONENT }, radio.range);
}

/** What a node would know from its radio's data sheet. */
export function radioSettingsOf({ radio }: Scenario): RadioSettings {
  const law = { range: radio.range, pathLossExponent: PATH_LOSS_EXPONENT };
  const meanBackoff = (MIN_CONTENTION_WINDOW / 2) * SLOT;
  const oneChunk = DIFS + meanBackoff + airtime(CHUNK_BYTES + HEADER_BYTES, radio.rateMbps) + ACK_RESERVATION;
  return {
    range: radio.range,
    nearDbm: meanSignalDbm(law, NEAR_SHARE * radio.range),
    edgeDbm: meanSignalDbm(law, EDGE_SHARE * radio.range),
    bytesPerSecond: CHUNK_BYTES / toSeconds(oneChunk),
  };
}
