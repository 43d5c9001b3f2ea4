/** An agent on a real network: its radio is one or more interfaces, and its services are gpsd and a web server. */

import { randomInt } from 'node:crypto';
import type { Logger } from 'pino';
import type { Output } from '../src/protocol/ports/outbox.ts';
import type { Position } from '../src/protocol/ports/self.ts';
import { ACCESS_MODES } from '../src/protocol/search/modes/modes.ts';
import type { Settings } from '../src/protocol/settings.ts';
import { SeededRandom } from '../src/random.ts';
import { monotonicNow } from '../src/system/live-node.ts';
import { messageOf, UsageError } from '../src/text/errors.ts';
import { decodeFrame, type NodeId } from '../src/wire/air.ts';
import { Agent } from './agent.ts';
import { DeviceLog } from './logging/device-log.ts';
import { HttpOrigin } from './origin/http-origin.ts';
import { followGpsd } from './position/gpsd.ts';
import { BridgeFilter } from './radio/bridge-filter.ts';
import { defaultDeviceName } from './radio/device-name.ts';
import { isLoopback, listCandidates } from './radio/interfaces.ts';
import { fingerprintOf, type Key, OPEN_KEY, readKey, sealerFor } from './radio/key-file.ts';
import { Radio } from './radio/radio.ts';
import type { RadioStatus } from './radio/radio-status.ts';
import { TwinWatch } from './radio/twin-watch.ts';
import type { RunSettings } from './settings/table.ts';
import { type DataFolder, randomId } from './store/data-folder.ts';
import type { DiskStore } from './store/disk-store.ts';

const SLOWEST_RATE = 10_000;
/** A UDP socket gives no signal strength, so these are never compared with one. */
const NO_SIGNAL = { nearDbm: 0, edgeDbm: 0 };

/** Refuses settings that cannot work, before anything is written. Returns the key. */
export function checkDevice(settings: RunSettings): Key {
  const name = settings.interface?.find(isLoopback) ?? settings.interface?.[0];
  const { mode, keyFile, open, position, location, gpsd } = settings;
  const { needs } = ACCESS_MODES[mode];
  const sources = [position, location, gpsd].filter((source) => source !== undefined).length;
  if (needs === 'location-service') {
    throw new UsageError(
      'perfect discovery needs a location service that knows where every replica is, and only the emulator has one. Use --mode ring.',
    );
  }
  if (name === undefined || isLoopback(name)) {
    const candidates =
      listCandidates()
        .map((line) => `\n  ${line}`)
        .join('') || ' none is up.';
    const cause =
      name === undefined
        ? 'name an interface with --interface NAME; the agent never picks one itself'
        : `${name} is the loopback interface, where there are no neighbours`;
    throw new UsageError(`${cause}. Candidates:${candidates}`);
  }
  if (keyFile === undefined && !open) {
    throw new UsageError(
      'give the shared key with --key-file FILE (driftcast-agent keygen --encrypt FILE makes one), or --open to let anyone in range publish',
    );
  }
  if (keyFile !== undefined && open) throw new UsageError('--key-file and --open exclude each other');
  if (sources > 1) throw new UsageError('--position, --location and --gpsd exclude each other');
  if (needs === 'position' && sources === 0)
    throw new UsageError('scanning needs a position: add --position, --location or --gpsd');
  if (settings.rate < SLOWEST_RATE)
    throw new UsageError(`--rate is in bytes a second, and must be at least ${SLOWEST_RATE}`);
  return keyFile === undefined ? OPEN_KEY : readKey(keyFile);
}

function protocolSettingsOf(settings: RunSettings): Settings {
  const { mode, maxHops, attempts, timeout, sectors, sectorTimeout, pgb } = settings;
  const { policy, storageTime, referenceLoad, tolerance, range, rate, origin } = settings;
  return {
    access: { mode, maxHops, attempts, timeout, sectors, sectorTimeout, pgb },
    replication: { policy, storageTime, referenceLoad, tolerance },
    radio: { range, bytesPerSecond: rate, ...NO_SIGNAL },
    origin: { available: origin !== undefined, fallback: origin !== undefined },
  };
}

export interface DeviceParts {
  folder: Pick<DataFolder, 'id'>;
  key: Key;
  store: DiskStore;
  logger: Logger;
}

export class Device {
  readonly agent: Agent;
  private readonly radio: Radio;
  private readonly bridge = new BridgeFilter();
  private readonly origin: HttpOrigin | null;
  private readonly log: DeviceLog | null;
  private readonly name: string;
  private readonly twins = new TwinWatch(monotonicNow());
  private position: Position | null = null;
  private undecodable = 0;

  constructor(
    private readonly settings: RunSettings,
    private readonly parts: DeviceParts,
  ) {
    const { folder, key, store, logger } = parts;
    const { id } = folder;
    this.name = settings.name ?? defaultDeviceName();
    this.origin =
      settings.origin === undefined
        ? null
        : new HttpOrigin(settings.origin, settings.originTimeout, logger, (data, hash) => store.stage(data, hash));
    this.log = settings.log === undefined ? null : new DeviceLog(settings.log, id, logger);
    this.radio = new Radio({
      interfaces: settings.interface!,
      port: settings.port,
      logger,
      id,
      name: this.name,
      sealer: sealerFor(key),
      deliver: (frame) => this.receive(frame),
      foundTwin: () => this.changeId(),
    });
    this.agent = new Agent({
      id,
      settings: protocolSettingsOf(settings),
      random: new SeededRandom(randomInt(2 ** 32), 'device', id),
      firstSerial: randomInt(2 ** 31),
      detailed: this.log !== null,
      store,
      logger,
      carryOut: (outputs) => this.carryOut(outputs),
      radioStatus: () => this.status,
      originProblem: (name) => this.origin?.problemWith(name) ?? '',
    });
  }

  async start(): Promise<void> {
    const { position, location, gpsd } = this.settings;
    this.moveTo(position ?? location ?? null);
    if (gpsd !== undefined) followGpsd(gpsd, this.parts.logger, (fix) => this.moveTo(fix));
    await this.radio.open();
    this.agent.restore();
    // Not before: what was heard would be taken for news, and stored over later entries.
    this.radio.listen();
  }

  private get status(): RadioStatus {
    const { key } = this.parts;
    const { counters, ...heard } = this.radio.status;
    const { name, addresses, problem } = heard.interfaces.find((each) => each.problem === null) ?? heard.interfaces[0]!;
    return {
      id: this.radio.link.id,
      name: this.name,
      radio: {
        name,
        address: addresses[0] ?? null,
        problem,
        key: key === OPEN_KEY ? null : fingerprintOf(key),
        encrypted: key.encrypts,
      },
      position: this.position,
      ...heard,
      counters: { ...counters, malformed: counters.malformed! + this.undecodable },
    };
  }

  private moveTo(position: Position | null): void {
    this.position = position;
    this.agent.live.node.moveTo(position);
  }

  /** A copied data folder, as on a cloned SD card, has the id of its original. */
  private changeId(): void {
    const { folder, logger } = this.parts;
    const id = randomId();
    logger.warn({ was: this.radio.link.id, id }, "another device has this one's id, so this one takes a new id");
    try {
      folder.id = id;
    } catch (error) {
      logger.warn(`the new id lasts only until a restart: ${messageOf(error)}`);
    }
    this.radio.link.id = id;
    this.log?.changeId(id);
    this.agent.live.act((node, now) => node.changeId(now, id));
  }

  private receive(frame: Uint8Array): void {
    const message = decodeFrame(frame);
    if (message === null) {
      this.undecodable++;
      return;
    }
    if (this.twins.showsTwin(monotonicNow(), this.radio.link.id, message)) this.changeId();
    this.log?.received(message, frame);
    const maySilence = message.kind === 'query' || message.kind === 'digest';
    if (maySilence && this.radio.isBridge && this.bridge.isRepeat(monotonicNow(), message)) return;
    this.agent.live.act((node, now) => node.receive(now, message, null));
  }

  private send(to: NodeId | null, frame: Uint8Array): void {
    this.log?.sent(to, frame);
    const broadcast = to === null ? decodeFrame(frame) : null;
    if (broadcast !== null) this.twins.sent(monotonicNow(), broadcast);
    // A search that has come this far may be for a holder on a lane where nobody has spoken yet.
    const isFailing =
      broadcast?.kind === 'query' && broadcast.attempt > 1 && broadcast.maxHops >= this.settings.maxHops;
    this.radio.send(to, frame, isFailing);
    if (isFailing && broadcast.relays.length === 0) this.radio.notify(null);
  }

  private carryOut(outputs: readonly Output[]): void {
    for (const output of outputs) {
      if (output.kind === 'send') {
        this.send(output.to, output.bytes);
      } else if (output.kind === 'event') {
        this.log?.reported(output.event);
      } else if (output.kind === 'download') {
        void this.origin
          ?.ask(output.name, output.held)
          .then((answer) => this.agent.live.act((node, now) => node.originAnswered(now, output.name, answer)));
      }
    }
  }
}
