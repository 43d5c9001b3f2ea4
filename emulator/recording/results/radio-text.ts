/** A scenario's radio in words, for the viewer and the report. */
import { decimal } from '../../../src/text/format.ts';
import { broadcastRateOf, neighbourDbm, SENSITIVITY_DBM } from '../../phy/link-quality.ts';
import type { Scenario } from '../../scenario/schema.ts';

type Radio = Scenario['radio'];

/** As in `802.11g hotspot, automatic rates`. */
export function radioName({ standard, hotspot, rateMbps }: Radio): string {
  const rates = rateMbps === 'auto' ? 'automatic rates' : `${rateMbps} Mbit/s`;
  return `${standard} ${hotspot === null ? 'ad hoc' : 'hotspot'}, ${rates}`;
}

function networkText({ standard, hotspot }: Radio): string {
  if (hotspot === null) return `${standard}, ad hoc`;
  const { accessPoint, agent, dtim, buffer } = hotspot;
  const held =
    dtim === 0
      ? 'It relays broadcasts at once'
      : `It holds up to ${decimal(buffer)} broadcasts for a DTIM beacon, every ${decimal(1000 * dtim, 1)} ms`;
  return `${standard}, through node ${accessPoint} as the access point, which runs ${agent ? 'an' : 'no'} agent. ${held}`;
}

function reachText({ model, range, pathLossExponent, shadowingDb }: Radio): string {
  if (model === 'disc') return `A disc of ${range} m`;
  const shadowing = shadowingDb === 0 ? 'no shadowing' : `shadowing of ${shadowingDb} dB`;
  return `A mean signal of ${SENSITIVITY_DBM} dBm at ${range} m, a path loss exponent of ${pathLossExponent}, and ${shadowing}`;
}

function noiseText({ noiseDbm, fading, captureDb }: Radio): string {
  if (noiseDbm === null) return `None, and ${captureDb === null ? 'no capture' : `capture at ${captureDb} dB`}`;
  return `${noiseDbm} dBm, and ${fading === null ? 'no fading' : `Nakagami fading with m = ${fading}`}`;
}

/** What the measures of degree and hops count. */
function neighboursText(radio: Radio, hasContacts: boolean): string {
  if (hasContacts) return radio.hotspot === null ? 'Nodes in contact' : 'All nodes in contact with the access point';
  if (radio.noiseDbm === null && radio.hotspot === null) return `Nodes within ${radio.range} m`;
  const signal = `a mean signal of ${decimal(neighbourDbm(radio), 1)} dBm`;
  return radio.hotspot === null
    ? `Nodes that get at least half of each other's 1,000-byte broadcasts, which takes ${signal}`
    : `All agents on the network. To be on it takes ${signal} from the access point`;
}

/** With a contact trace, the radio's keys for distance have no effect. */
export function radioFacts(radio: Radio, hasContacts: boolean): Record<string, string> {
  const unicasts = radio.rateMbps === 'auto' ? 'a rate chosen for each neighbour' : `${radio.rateMbps} Mbit/s`;
  return {
    Network: networkText(radio),
    Rates: `Unicasts at ${unicasts}, broadcasts at ${broadcastRateOf(radio).mbps} Mbit/s`,
    Reach: hasContacts ? 'The contacts of the trace' : reachText(radio),
    Noise: noiseText(radio),
    Neighbours: neighboursText(radio, hasContacts),
  };
}
