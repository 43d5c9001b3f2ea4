/** The one description of a scenario: it gives the type, the defaults, the errors and the reference page. */
import * as z from 'zod';
import { DEFAULT_QUOTA } from '../../src/protocol/ports/store.ts';
import { POLICY_NAMES } from '../../src/protocol/replica/policies/policies.ts';
import { ACCESS_MODE_NAMES } from '../../src/protocol/search/modes/modes.ts';
import {
  ENCRYPTED_ENVELOPE_BYTES,
  MAX_FRAME_BYTES,
  MAX_HOPS,
  MAX_ITEM_BYTES,
  MAX_NAME_BYTES,
} from '../../src/wire/limits.ts';
import { MAX_METRES, MAX_NODES } from '../mobility/limits.ts';
import { MOBILITY_MODEL_NAMES } from '../mobility/models/models.ts';
import { MAX_TRACE_SECONDS } from '../mobility/traces/limits.ts';
import { DATE_ORDERS, FORMAT_KEYS } from '../mobility/traces/options.ts';
import { STANDARD_NAMES, STANDARDS } from '../phy/standards.ts';
import { RADIO_PRESET_NAMES } from './radio.ts';

/** The largest 802.11 frame body, less the LLC, IP and UDP headers. */
const MAX_FLOW_BYTES = 2304 - 36;
const MAX_SECONDS = 10_000_000;
const MAX_ITEM_COUNT = 100_000;

const instant = z.number().min(0).max(MAX_SECONDS);
const period = z.number().min(0.001).max(MAX_SECONDS);
const length = z.number().min(0.01).max(MAX_METRES);
const coordinate = z.number().min(-MAX_METRES).max(MAX_METRES);
const nodeId = z
  .int()
  .min(0)
  .max(MAX_NODES - 1);
const speed = z.number().min(0.001).max(1000);
const ALL_RATES = new Set(Object.values(STANDARDS).flatMap(({ rates }) => rates.map(({ mbps }) => mbps)));
const bitRate = z.literal([...ALL_RATES].sort((a, b) => a - b));

const mobility = z.strictObject({
  model: z.enum(MOBILITY_MODEL_NAMES).default('random-waypoint').describe('How nodes are placed and how they move.'),
  speed: z.tuple([speed, speed]).default([1, 5]).describe('Lowest and highest speed of a leg, in m/s.'),
  pause: instant.default(100).describe('Rest between two legs, in seconds.'),
  positions: z
    .array(z.tuple([coordinate, coordinate]))
    .min(1)
    .max(MAX_NODES)
    .optional()
    .describe('For `static`: one `[x, y]` for each node. Without it, nodes are placed uniformly.'),
  clusters: z.int().min(1).max(MAX_NODES).default(4).describe('For `clustered`: the number of groups.'),
  clusterSpread: length.default(15).describe('For `clustered`: standard deviation around a centre, in metres.'),
  file: z
    .string()
    .min(1)
    .max(4096)
    .optional()
    .describe('For `trace`: the file or folder, relative to the scenario file. It gives the nodes and the area.'),
  format: z.enum(FORMAT_KEYS).optional().describe("The trace's format, where its content leaves that open."),
  columns: z
    .array(z.string().max(256))
    .min(1)
    .max(1000)
    .optional()
    .describe("A table's columns in turn, as in `[time, id, x, y]`, or by title, as in `[id=user_id]`."),
  start: z
    .union([z.number().min(-MAX_TRACE_SECONDS).max(MAX_TRACE_SECONDS), z.string().min(1).max(64)])
    .optional()
    .describe('The moment of the trace at which the run starts: seconds, a date, or `first`.'),
  degrees: z.boolean().optional().describe("Whether the trace's x and y are longitude and latitude, to be projected."),
  dateOrder: z.enum(DATE_ORDERS).optional().describe('How to read a date such as 03/04/2024.'),
  maxGap: period.optional().describe('Seconds between two fixes beyond which a node is away.'),
  contactSpan: period
    .optional()
    .describe('Seconds that one sighting stands for. Without it, 20 for a sample and 1 for a contact of no length.'),
});

const hotspot = z.strictObject({
  accessPoint: nodeId.default(0).describe('The node that all frames go through.'),
  agent: z.boolean().default(true).describe('Whether it is a node like any other, as a Pi is. A phone runs nothing.'),
  dtim: z
    .number()
    .min(0)
    .max(26)
    .default(0.2048)
    .describe('Seconds between the beacons that release broadcasts; 0 if nobody sleeps.'),
  buffer: z
    .int()
    .min(1)
    .max(100_000)
    .default(128)
    .describe('Broadcasts that it can hold. Past that, it drops the oldest.'),
});

const radio = z.strictObject({
  preset: z
    .enum(RADIO_PRESET_NAMES)
    .optional()
    .describe('Start from these keys. `radio: field` is short for `radio: { preset: field }`.'),
  standard: z.enum(STANDARD_NAMES).default('802.11b').describe('It gives the timing and the rates.'),
  range: length
    .default(20)
    .describe('How far a frame can be received, in metres. With noise, where the mean signal is -82 dBm.'),
  rateMbps: z
    .union([bitRate, z.literal('auto')])
    .default(11)
    .describe(
      'Bit rate of unicasts, or chosen for each neighbour. Unset, it is 54 under 802.11a and g, and 6 under p.',
    ),
  broadcastRateMbps: bitRate
    .nullable()
    .default(null)
    .describe(
      'Bit rate of broadcasts; null for `rateMbps`, or the slowest with `auto` or a hotspot, as on real cards.',
    ),
  carrierSenseRange: length
    .nullable()
    .default(null)
    .describe('How far a frame holds off other senders; null for `range`.'),
  model: z
    .enum(['disc', 'log-distance'])
    .default('disc')
    .describe('Whether distance or signal strength decides who hears.'),
  pathLossExponent: z.number().min(1.5).max(8).default(3).describe('How fast a signal fades with distance.'),
  shadowingDb: z
    .number()
    .min(0)
    .max(20)
    .default(0)
    .describe('For `log-distance`: standard deviation of shadowing, in dB.'),
  captureDb: z
    .number()
    .min(0.1)
    .max(40)
    .nullable()
    .default(null)
    .describe('Signal-to-interference ratio at which a frame survives an overlap; null for no capture.'),
  noiseDbm: z
    .number()
    .min(-120)
    .max(-60)
    .nullable()
    .default(null)
    .describe('For `log-distance`: frames arrive by their rate, length and ratio to this noise and interference.'),
  fading: z
    .number()
    .min(0.5)
    .max(100)
    .nullable()
    .default(null)
    .describe("With noise: Nakagami's m, for each frame and receiver. 1 is Rayleigh fading, and more is milder."),
  hotspot: hotspot.nullable().default(null).describe('An access point that relays every frame; null for ad hoc.'),
  queueLimit: z.int().min(1).max(100_000).default(500).describe('Frames that a radio can queue.'),
  queueLifetime: period.default(0.5).describe('Seconds after which a queued frame is dropped.'),
});

const content = z.strictObject({
  name: z.string().min(1).max(MAX_NAME_BYTES).default('content').describe('The name that messages carry.'),
  size: z.int().min(0).max(MAX_ITEM_BYTES).default(1000).describe('Bytes. Above 1,024 it travels in chunks.'),
  validity: period
    .nullable()
    .default(null)
    .describe('Seconds until a replica must refresh its copy from the origin; null for never.'),
  updateEvery: period.nullable().default(null).describe('Seconds between new versions at the origin; null for none.'),
});

const sizeBound = z.int().min(1).max(MAX_ITEM_BYTES);

const items = z.strictObject({
  count: z.int().min(1).max(MAX_ITEM_COUNT).default(100).describe('They are named `item-0`, `item-1`, ... by rank.'),
  size: z
    .union([z.int().min(0).max(MAX_ITEM_BYTES), z.tuple([sizeBound, sizeBound])])
    .default(1000)
    .describe('Bytes: one number, or log-uniform between two.'),
  zipf: z.number().min(0).max(10).default(0.8).describe('`item-k` is asked for in proportion to 1 / (k + 1)^zipf.'),
});

const store = z.strictObject({
  quota: z.int().min(0).max(1e15).default(DEFAULT_QUOTA).describe('Bytes of content that each node can hold.'),
});

const access = z.strictObject({
  mode: z.enum(ACCESS_MODE_NAMES).default('perfect').describe('How a query finds a replica.'),
  maxHops: z.int().min(1).max(MAX_HOPS).default(5).describe('H: how far a query travels.'),
  attempts: z
    .int()
    .min(1)
    .max(100)
    .default(5)
    .describe('Queries for one request; in scanning, full turns; in ring, those at `maxHops`.'),
  timeout: period.default(2).describe('Seconds to wait for a reply before the next attempt.'),
  sectors: z.int().min(1).max(360).default(5).describe('S: sectors in one turn of scanning.'),
  sectorTimeout: period.default(0.5).describe('Seconds to wait for a reply from one sector.'),
  pgb: z.boolean().default(true).describe('Relay by preferred group; false makes every node relay.'),
  wait: instant.default(0).describe('Seconds that a request from `demand` waits for an item out of reach.'),
});

const device = z.strictObject({
  signal: z.boolean().default(false).describe('Under `ring`: whether a node learns how strong each frame was.'),
  position: z.boolean().default(false).describe('Under `ring`: whether a node knows where it is, as with gpsd.'),
  envelopeBytes: z
    .int()
    .min(0)
    .max(MAX_FLOW_BYTES - MAX_FRAME_BYTES)
    .default(ENCRYPTED_ENVELOPE_BYTES)
    .describe('Under `ring`: bytes that each frame gains on the air. 45 for a key that only signs.'),
});

const replication = z.strictObject({
  policy: z.enum(POLICY_NAMES).default('threshold').describe('What a replica does when its storage time ends.'),
  initialReplicas: z.int().min(0).max(MAX_NODES).default(1).describe('Copies at time 0, on nodes drawn at random.'),
  initialNodes: z.array(nodeId).max(MAX_NODES).optional().describe('The nodes that hold a copy at time 0, instead.'),
  storageTime: z.number().min(0.1).max(MAX_SECONDS).default(100).describe('τ: seconds that a node keeps a copy.'),
  referenceLoad: z.number().min(0.001).max(1e9).default(10).describe('s_R: queries a replica should serve in τ.'),
  tolerance: z.number().min(0).max(1e9).default(2).describe('ε: how far the load may be from s_R with no change.'),
  keepLast: z.boolean().default(false).describe('Mark one initial copy, which is handed over but never dropped.'),
});

const origin = z.strictObject({
  fallback: z.boolean().default(false).describe('A node whose search fails downloads a copy and becomes a replica.'),
  delay: z.number().min(0).max(60).default(0.2).describe('Seconds that the origin takes to answer.'),
});

const phase = z.strictObject({
  from: instant.default(0).describe('When the phase starts, in seconds.'),
  rate: z.number().min(0).max(100).describe('λ: requests a second from each node, less those for what it holds.'),
  zone: z
    .strictObject({ x: coordinate, y: coordinate, width: length, height: length })
    .optional()
    .describe('`{ x, y, width, height }`: only nodes inside this rectangle ask.'),
});

const request = z.strictObject({
  at: instant.describe('When, in seconds.'),
  node: nodeId.describe('Who asks.'),
});

const itemName = z.string().min(1).max(MAX_NAME_BYTES);

const action = z.strictObject({
  at: instant.describe('When, in seconds.'),
  node: nodeId.describe('Whose user does it.'),
  publish: itemName.optional().describe('Publishes fresh bytes under this name.'),
  size: z.int().min(0).max(MAX_ITEM_BYTES).optional().describe('For `publish`: bytes. Without it, 1,000.'),
  get: itemName.optional().describe('Asks for this name.'),
  wait: instant.optional().describe('For `get`: seconds to wait for an item out of reach, or not yet published.'),
  keep: z.boolean().optional().describe('For `get`: hold a copy until it is removed, replaced or withdrawn.'),
  withdraw: itemName.optional().describe('Removes this name from every node.'),
  remove: itemName.optional().describe("Gives up this node's copy of this name."),
});

const flow = z.strictObject({
  from: nodeId.describe('The sender.'),
  to: z.union([nodeId, z.literal('broadcast')]).describe('A neighbour, or `broadcast`. Flows are not routed.'),
  bytes: z.int().min(0).max(MAX_FLOW_BYTES).default(1000).describe('UDP payload of each frame.'),
  rate: z
    .union([z.number().min(0.000_001).max(100_000), z.literal('saturated')])
    .describe('Poisson frames a second, or `saturated` for a queue that is never empty.'),
});

const nodeIds = z.array(nodeId).min(1).max(MAX_NODES);

const fault = z.strictObject({
  at: instant.describe('When, in seconds.'),
  until: instant.optional().describe('When a partition or loss ends. Without it, never.'),
  crash: nodeIds.optional().describe('Nodes that stop, losing all they held.'),
  restart: nodeIds.optional().describe('Crashed nodes that start afresh.'),
  keepStore: z
    .boolean()
    .optional()
    .describe('For `restart`: keep what is stored, as a device does. A running node reboots.'),
  partition: z
    .array(nodeIds)
    .min(2)
    .max(MAX_NODES)
    .optional()
    .describe('Groups that cannot hear each other. A node in none hears all.'),
  loss: z.number().min(0).max(1).optional().describe('The share of receptions that fail, ACKs included.'),
});

export const scenarioSchema = z.strictObject({
  preset: z.string().min(1).max(100).optional().describe('Start from this preset instead of the defaults.'),
  seed: z.int().min(0).max(0xffff_ffff).default(1).describe('One scenario and seed always give the same run.'),
  duration: period.default(10_000).describe('Length of the run, in seconds.'),
  warmup: instant.default(500).describe('Statistics start here. Left unset in a run under 1,000 s, it is 0.'),
  nodes: z.int().min(1).max(MAX_NODES).default(320).describe('N. Taken from the positions or the trace, if any.'),
  area: z
    .strictObject({
      width: length.default(200).describe('Metres.'),
      height: length.default(200).describe('Metres.'),
    })
    .prefault({}),
  mobility: mobility.prefault({}),
  radio: radio.prefault({}),
  content: content.prefault({}),
  items: items.optional().describe('Instead of `content`. Each is published at time 0 by a node drawn at random.'),
  store: store.prefault({}),
  access: access.prefault({}),
  device: device.prefault({}),
  replication: replication.prefault({}),
  origin: origin.prefault({}),
  demand: z
    .array(phase)
    .max(10_000)
    .default([{ from: 0, rate: 0.01 }])
    .describe('Poisson demand. Each phase lasts until the next; `[]` for none.'),
  requests: z
    .array(request)
    .max(100_000)
    .default([])
    .describe('Single requests at set times, besides the demand. With `items`, for `item-0`.'),
  actions: z
    .array(action)
    .max(100_000)
    .optional()
    .describe('What users do. Each has one of `publish`, `get`, `withdraw` or `remove`.'),
  traffic: z.array(flow).max(MAX_NODES).default([]).describe('Raw flows that share the channel with the protocol.'),
  faults: z.array(fault).max(10_000).default([]).describe('Each has one of `crash`, `restart`, `partition` or `loss`.'),
  programSettings: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('Handed as it is to a program of your own (`--program`).'),
});

/** A scenario with its preset and every default filled in. Seconds, metres, bytes. */
export type Scenario = Omit<z.output<typeof scenarioSchema>, 'preset' | 'radio'> & {
  radio: Omit<z.output<typeof radio>, 'preset'>;
};
