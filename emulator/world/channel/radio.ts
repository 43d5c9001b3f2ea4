import { fromSeconds } from '../../../src/time.ts';
import { deviceOf } from '../../scenario/device.ts';
import type { Scenario } from '../../scenario/schema.ts';
import type { ChannelSettings } from './channel.ts';
import { disc, type Propagation } from './propagation.ts';
import { logDistance } from './shadowing.ts';

export function channelSettingsOf(scenario: Scenario): ChannelSettings {
  const { radio } = scenario;
  const { rateMbps, captureDb, queueLimit } = radio;
  return {
    rateMbps,
    broadcastRateMbps: radio.broadcastRateMbps ?? rateMbps,
    captureDb,
    queueLimit,
    envelopeBytes: deviceOf(scenario).envelopeBytes,
    queueLifetime: fromSeconds(radio.queueLifetime),
  };
}

export function propagationOf({ radio, seed }: Scenario): Propagation {
  const carrierSenseRange = radio.carrierSenseRange ?? radio.range;
  return radio.model === 'disc' ? disc(radio, carrierSenseRange) : logDistance({ ...radio, carrierSenseRange }, seed);
}
