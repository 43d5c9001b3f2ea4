/**
 * A user's program, written against `driftcast` at ff2c189: all that this release added to the members of
 * `ProtocolNode`, their arguments and their results. node-8d3b8c5.ts has the rest.
 * It must go on compiling and passing as it is.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import {
  type CopyRecord,
  decodeFrame,
  type Item,
  MemoryStore,
  type Message,
  type NodeOptions,
  type Output,
  type ProtocolEvent,
  ProtocolNode,
  type Random,
  SeededRandom,
  type Settings,
  type Store,
} from 'driftcast';

const SECOND = 1_000_000;
const BLOCK = 256 * 1024;

const SETTINGS: Settings = {
  access: { mode: 'ring', maxHops: 4, attempts: 2, timeout: 0.5, sectors: 4, sectorTimeout: 0.5, pgb: true },
  replication: { policy: 'seeking', storageTime: 100, referenceLoad: 10, tolerance: 2 },
  radio: { range: 20, nearDbm: -60, edgeDbm: -80, bytesPerSecond: 500_000, ignoresPosition: true },
  origin: { available: false, fallback: false },
};

const bytesOf = (size: number): Uint8Array => new Uint8Array(size).map((_, at) => at % 251);
const sha256Of = (data: Uint8Array): Uint8Array => Uint8Array.from(createHash('sha256').update(data).digest());
const isSame = (one: Uint8Array | undefined, other: Uint8Array): boolean => !!one && Buffer.from(one).equals(other);

class SmallStore extends MemoryStore implements Store {
  override hasRoomFor(item?: Item): boolean {
    return item!.size <= 1000;
  }
}

function makeNode(id: number, options: Partial<NodeOptions> = {}): ProtocolNode {
  const random: Random = new SeededRandom(1, 'node', id);
  const store = new MemoryStore();
  return new ProtocolNode({ id, settings: SETTINGS, random, store, firstSerial: 0, detailed: true, ...options });
}

/** Nodes that all hear each other. Each has its index for an id. */
class Room {
  now = 0;
  readonly heard: Message[] = [];
  private readonly outputs: Output[] = [];

  constructor(readonly nodes: ProtocolNode[]) {}

  all<Kind extends Output['kind']>(kind: Kind): Extract<Output, { kind: Kind }>[] {
    return this.outputs.filter((output): output is Extract<Output, { kind: Kind }> => output.kind === kind);
  }

  events<Name extends ProtocolEvent['event']>(name: Name): Extract<ProtocolEvent, { event: Name }>[] {
    return this.all('event')
      .map(({ event }) => event)
      .filter((event): event is Extract<ProtocolEvent, { event: Name }> => event.event === name);
  }

  run(seconds: number, isDone = (): boolean => false): void {
    const end = this.now + seconds * SECOND;
    while (!isDone()) {
      const id = this.nodes.findIndex((node) => node.hasOutputs);
      if (id >= 0) {
        for (const output of this.nodes[id]!.takeOutputs()) this.carryOut(id, output);
        continue;
      }
      const next = Math.min(...this.nodes.map((node) => node.deadline));
      this.now = Math.max(this.now, Math.min(end, next));
      if (next > end) return;
      for (const node of this.nodes) node.advance(this.now);
    }
  }

  private carryOut(id: number, output: Output): void {
    this.outputs.push(output);
    if (output.kind !== 'send') return;
    const message = decodeFrame(output.bytes);
    assert.ok(message);
    this.heard.push(message);
    for (const [other, node] of this.nodes.entries())
      if (other !== id && (output.to === null || output.to === other)) node.receive(this.now, message, -70);
  }
}

function adopt(node: ProtocolNode, name: string, data: Uint8Array, storeFor = 100 * SECOND): void {
  node.adopt(0, { name, version: 1, data, validFor: null, storeFor, marked: false });
}

const recordsOf = (node: ProtocolNode, now: number): CopyRecord[] => node.copies(now).map(({ record }) => record);

function borrowAndKeep(): void {
  const [holder, borrower, keeper] = [makeNode(0), makeNode(1, { store: new SmallStore() }), makeNode(2)];
  const room = new Room([holder, borrower, keeper]);
  const data = bytesOf(BLOCK + 5000);
  adopt(holder, 'film', data);
  const request: string = borrower.request(0, 'film', {});
  room.run(10, () => (borrower.openRequests[0]?.receivedBytes ?? 0) > 0);
  assert.deepEqual(
    borrower.openRequests.map(({ size, state, place, holder, hops }) => ({ size, state, place, holder, hops })),
    [{ size: data.length, state: 'receiving', place: null, holder: 0, hops: 1 }],
  );
  const joined = borrower.request(room.now, 'film');
  room.run(10);
  assert.deepEqual(
    room.events('joined').map((event) => [event.request, event.search]),
    [[joined, request]],
  );
  assert.equal(room.events('solved').find((event) => event.request === request)?.bytes, data.length);
  keeper.request(room.now, 'film', { keep: true });
  room.run(10);
  assert.deepEqual(
    room.all('deliver').map((delivery) => isSame(delivery.data, data)),
    [true, true, true],
  );
  assert.deepEqual(
    [borrower, keeper].map((node) => recordsOf(node, room.now).map(({ borrowed, kept }) => [!!borrowed, !!kept])),
    [[[true, false]], [[false, true]]],
  );
  assert.ok(room.events('acquired').some(({ reason }) => reason === 'fetched'));
  assert.ok(room.heard.some((message) => message.kind === 'piece' && message.data.length > 0 && message.quarter > 0));
}

function waitAndCancel(): void {
  const [publisher, asker] = [makeNode(0), makeNode(1)];
  const room = new Room([publisher, asker]);
  const [awaited, given] = ['news', 'never'].map((name) => asker.request(0, name, { wait: 600 * SECOND }));
  room.run(30, () => room.now > 20 * SECOND && asker.openRequests.every(({ state }) => state === 'out-of-reach'));
  assert.deepEqual(
    asker.openRequests.map(({ state, size }) => [state, size]),
    [awaited, given].map(() => ['out-of-reach', null]),
  );
  assert.deepEqual([asker.cancel(room.now, given!), asker.cancel(room.now, given!)], [true, false]);
  publisher.publish(room.now, 'news', bytesOf(100), null);
  room.run(120);
  assert.deepEqual(
    room.events('failed').map(({ request, reason }) => [request, reason]),
    [[given, 'cancelled']],
  );
  assert.deepEqual(
    room.all('deliver').map(({ request }) => request),
    [awaited],
  );
}

function makeRoomAndRefuse(): void {
  const node = makeNode(0, { store: new SmallStore() });
  const room = new Room([node]);
  assert.deepEqual([node.makeRoom(0, 'map', 1000), node.makeRoom(0, 'map', 1001)], [true, false]);
  const calls: string[] = [];
  node.awaitRoom(0, 'map', 1000, () => calls.push('room'));
  node.resume(0, () => calls.push('resumed'));
  assert.deepEqual(calls, ['room', 'resumed']);
  const ticket = node.publish(0, 'map', bytesOf(1001), null);
  room.run(10);
  assert.deepEqual(
    room.all('published').map((output) => [output.ticket, output.item, output.refusal]),
    [[ticket, null, 'no-room']],
  );
}

function publishThroughTheStore(): void {
  const node = makeNode(0);
  const room = new Room([node]);
  const data = bytesOf(5000);
  const item: Item = { name: 'map', version: 1, size: data.length, hash: sha256Of(data) };
  const check = item.hash.subarray(0, 16);
  assert.equal(node.store.hasRoomFor(item, 0, false), true);
  const draft = node.store.draft(item);
  draft.put(0, { data, check });
  assert.deepEqual([draft.has(0), draft.has(1), draft.size], [true, false, 5000]);
  draft.whenReady((isWell) => isWell && node.publish(0, 'map', draft, null));
  room.run(10);
  assert.equal(room.all('published')[0]?.item?.size, 5000);
  const blocks: boolean[] = [];
  node.store.read(item, 0, (block) =>
    blocks.push(typeof block === 'object' && isSame(block.data, data) && isSame(block.check, check)),
  );
  assert.deepEqual(blocks, [true]);
}

/** The library's node keeps no catalogue, and its methods for one say so. */
function goWithoutCatalogue(): void {
  const node = makeNode(0);
  const room = new Room([node]);
  const item: Item = { name: 'old', version: 2, size: 0, hash: new Uint8Array(32) };
  node.restoreCatalogue(0, [{ item, withdrawn: true, id: 7, publisher: 1, supersedes: [6], age: SECOND }]);
  node.publish(0, 'map', bytesOf(10), null);
  room.run(10);
  const ticket: string = node.withdraw(room.now, 'map');
  room.run(1);
  assert.deepEqual(
    room.all('withdrawn').map((output) => [output.ticket, output.version, output.refusal]),
    [[ticket, null, 'no-catalogue']],
  );
  assert.deepEqual(
    node.entries(room.now).map((entry) => [entry.item, entry.withdrawn, entry.id, entry.publisher, entry.age]),
    [],
  );
  assert.equal(node.entryOf(room.now, 'map')?.supersedes, undefined);
  assert.equal(node.keeperOf('map') satisfies number | null, null);
}

function followOwnPolicy(): void {
  const calls: unknown[] = [];
  const policy: NodeOptions['policy'] = ({ node, storageTime, referenceLoad, tolerance, random }) => {
    assert.deepEqual([node, storageTime, referenceLoad, tolerance, random.next() < 1], [0, 100, 10, 2, true]);
    return {
      served: ({ name }, { asker, via, hops }) => void calls.push(['served', name, asker, via, hops]),
      copies: ({ size, stays }, load) => calls.push(['copies', size, stays, load]) && 1,
      takers: (_copy, volunteers) => volunteers.filter((id) => id === 2),
    };
  };
  const settings: Settings = { ...SETTINGS, access: { ...SETTINGS.access, mode: 'flooding' } };
  const room = new Room([0, 1, 2, 3].map((id) => makeNode(id, id === 0 ? { settings, policy } : { settings })));
  adopt(room.nodes[0]!, 'map', bytesOf(100));
  room.nodes[1]!.request(0, 'map');
  room.run(110);
  assert.deepEqual(calls, [
    ['served', 'map', 1, 1, 1],
    ['copies', 100, false, 1],
  ]);
  assert.deepEqual(
    room.nodes.map((node) => node.copies(room.now).length),
    [0, 0, 1, 0],
  );
}

function changeIdAndLookInside(): void {
  const node = makeNode(0, {
    settings: { ...SETTINGS, replication: { ...SETTINGS.replication, policy: 'proportional' } },
  });
  assert.equal(node.settings.replication.policy, 'proportional');
  node.changeId(5, 9);
  node.request(5, 'map');
  const [query] = node.takeOutputs().flatMap((output) => (output.kind === 'send' ? [decodeFrame(output.bytes)] : []));
  assert.equal(query?.kind === 'query' && query.origin, 9);

  const { id, mayAnswer, detailed, clock, forwarding } = node.relaying;
  assert.deepEqual([id, mayAnswer, detailed, clock.now, typeof forwarding], [9, false, true, 5, 'object']);
  assert.equal(typeof (node.touch() satisfies number), 'number');
}

borrowAndKeep();
waitAndCancel();
makeRoomAndRefuse();
publishThroughTheStore();
goWithoutCatalogue();
followOwnPolicy();
changeIdAndLookInside();
console.log('passed');
