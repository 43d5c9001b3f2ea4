/** From the scenario's keys to the protocol's settings. */
import { EDGE_SHARE, NEAR_SHARE } from '../../src/protocol/relay/pgb.ts';
import type { RadioSettings, Settings } from '../../src/protocol/settings.ts';
import { toSeconds } from '../../src/time.ts';
import { CHUNK_BYTES } from '../../src/wire/limits.ts';
import { unicastRatesOf } from '../phy/link-quality.ts';
import { HEADER_BYTES, STANDARDS } from '../phy/standards.ts';
import { deviceOf } from '../scenario/device.ts';
import type { Scenario } from '../scenario/schema.ts';
import { meanSignalDbm } from '../world/channel/propagation.ts';
import { Timing } from '../world/channel/timing.ts';

/** What a node would know from its radio's data sheet. */
function radioSettingsOf(scenario: Scenario): RadioSettings {
  const { radio } = scenario;
  const { signal, position } = deviceOf(scenario);
  const timing = new Timing(STANDARDS[radio.standard], radio.hotspot !== null);
  const oneChunk = timing.exchange(CHUNK_BYTES + HEADER_BYTES, unicastRatesOf(radio).at(-1)!);
  return {
    range: radio.range,
    nearDbm: meanSignalDbm(radio, NEAR_SHARE * radio.range),
    edgeDbm: meanSignalDbm(radio, EDGE_SHARE * radio.range),
    bytesPerSecond: CHUNK_BYTES / toSeconds(oneChunk),
    ...(!signal && { ignoresSignal: true }),
    ...(!position && { ignoresPosition: true }),
  };
}

export function protocolSettingsOf(scenario: Scenario): Settings {
  const { policy, storageTime, referenceLoad, tolerance } = scenario.replication;
  const { wait: _, ...access } = scenario.access;
  return {
    access,
    replication: { policy, storageTime, referenceLoad, tolerance },
    radio: radioSettingsOf(scenario),
    origin: { available: true, fallback: scenario.origin.fallback },
  };
}
