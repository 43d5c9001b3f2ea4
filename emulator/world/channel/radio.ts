import { SeededRandom } from '../../../src/random.ts';
import { fromSeconds } from '../../../src/time.ts';
import { broadcastRateOf, neighbourDbm, unicastRatesOf } from '../../phy/link-quality.ts';
import { STANDARDS } from '../../phy/standards.ts';
import { deviceOf } from '../../scenario/device.ts';
import type { Scenario } from '../../scenario/schema.ts';
import type { ChannelSettings } from './channel.ts';
import { disc, type Propagation } from './propagation.ts';
import { logDistance } from './shadowing.ts';

/** An Ethernet frame has its own IP and UDP headers, of 28 bytes, and the 14 of its first header do not go on the air. */
const ETHERNET_EXTRA_BYTES = -28 - 14;

export function channelSettingsOf(scenario: Scenario, sendsEthernet = false): ChannelSettings {
  const { radio, seed } = scenario;
  const { captureDb, queueLimit, noiseDbm, fading, hotspot } = radio;
  const noise = {
    fading,
    fadingRandom: new SeededRandom(seed, 'fading'),
    errorRandom: new SeededRandom(seed, 'bit errors'),
  };
  return {
    standard: STANDARDS[radio.standard],
    unicastRates: unicastRatesOf(radio),
    broadcastRate: broadcastRateOf(radio),
    samplingRandom: new SeededRandom(seed, 'rate control'),
    noise: noiseDbm === null ? null : { dbm: noiseDbm, ...noise },
    neighbourDbm: neighbourDbm(radio),
    hotspot: hotspot && { ...hotspot, dtim: fromSeconds(hotspot.dtim) },
    captureDb,
    queueLimit,
    envelopeBytes: sendsEthernet ? ETHERNET_EXTRA_BYTES : deviceOf(scenario).envelopeBytes,
    queueLifetime: fromSeconds(radio.queueLifetime),
  };
}

export function propagationOf({ radio, seed, nodes }: Pick<Scenario, 'radio' | 'seed' | 'nodes'>): Propagation {
  const carrierSenseRange = radio.carrierSenseRange ?? radio.range;
  return radio.model === 'disc'
    ? disc(radio, carrierSenseRange)
    : logDistance({ ...radio, carrierSenseRange }, seed, nodes);
}
