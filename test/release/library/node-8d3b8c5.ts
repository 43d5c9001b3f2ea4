/**
 * A user's program, written against the released library: every method, getter and output of `ProtocolNode`.
 * It must go on compiling and passing as it is.
 */
import assert from 'node:assert/strict';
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

class OwnStore implements Store {
  readonly saved = new Map<string, { record: CopyRecord; data: Uint8Array }>();

  hasRoomFor(item: Item): boolean {
    return item.size <= 100_000;
  }

  save(record: CopyRecord, data: Uint8Array): boolean {
    if (!this.hasRoomFor(record.item)) return false;
    this.saved.set(record.item.name, { record, data: Uint8Array.from(data) });
    return true;
  }

  update(record: CopyRecord): void {
    this.saved.get(record.item.name)!.record = record;
  }

  read(item: Item, offset: number, length: number): Uint8Array | null {
    return this.saved.get(item.name)?.data.subarray(offset, offset + length) ?? null;
  }

  remove(name: string): void {
    this.saved.delete(name);
  }
}

function makeNode(id: number, store: Store, mode: Settings['access']['mode'], hasOrigin = false): ProtocolNode {
  const settings: Settings = {
    access: { mode, maxHops: 4, attempts: 2, timeout: 0.5, sectors: 4, sectorTimeout: 0.5, pgb: true },
    replication: { policy: 'fixed', storageTime: 100, referenceLoad: 10, tolerance: 2 },
    radio: { range: 20, nearDbm: -60, edgeDbm: -80, bytesPerSecond: 500_000 },
    origin: { available: hasOrigin, fallback: hasOrigin },
  };
  const seeded = new SeededRandom(1, 'node', id);
  const random: Random = id === 0 ? seeded : { next: () => seeded.next() };
  const options: NodeOptions = { id, settings, random, store, firstSerial: 0, detailed: false };
  const node = new ProtocolNode(options);
  node.moveTo(id === 1 ? null : { x: 15 * id, y: 0 });
  return node;
}

/** Nodes in a row, each of which hears only the next. */
class Row {
  now = 0;
  readonly heard: Message[] = [];
  private readonly outputs: Output[] = [];

  constructor(readonly nodes: ProtocolNode[]) {}

  all<Kind extends Output['kind']>(kind: Kind): Extract<Output, { kind: Kind }>[] {
    return this.outputs.filter((output): output is Extract<Output, { kind: Kind }> => output.kind === kind);
  }

  get events(): ProtocolEvent[] {
    return this.all('event').map(({ event }) => event);
  }

  run(seconds: number): void {
    const end = this.now + seconds * SECOND;
    for (;;) {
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
    for (const other of [id - 1, id + 1])
      if (output.to === null || output.to === other) this.nodes[other]?.receive(this.now, message, id ? -70 : null);
  }
}

const bytesOf = (size: number): Uint8Array => Uint8Array.from({ length: size }, (_, at) => at % 251);

function publishAndFetch(makeStore: () => Store): void {
  const row = new Row([0, 1, 2].map((id) => makeNode(id, makeStore(), 'ring')));
  const [publisher, , asker] = row.nodes as [ProtocolNode, ProtocolNode, ProtocolNode];
  const data = bytesOf(50_000);
  const ticket: string = publisher.publish(row.now, 'map', data, null);
  row.run(10);
  assert.deepEqual(
    row.all('published').map((output) => [output.ticket, output.item?.version, output.item?.size]),
    [[ticket, 1, 50_000]],
  );

  const request: string = asker.request(row.now, 'map');
  assert.deepEqual(
    asker.openRequests.map((open) => [open.request, open.name, open.receivedBytes, typeof open.attempts]),
    [[request, 'map', 0, 'number']],
  );
  row.run(10);
  const [delivery] = row.all('deliver');
  assert.deepEqual([delivery?.request, delivery?.item.name, delivery?.item.hash.length], [request, 'map', 32]);
  assert.deepEqual(Uint8Array.from(delivery!.data), data);
  assert.ok(row.events.some((event) => event.event === 'solved' && event.source === 'replica'));
  assert.deepEqual(asker.openRequests, []);
  // The publisher asked first, for the newest version.
  const origins = row.heard.flatMap((message) => (message.kind === 'query' ? [message.origin] : []));
  assert.deepEqual([...new Set(origins)], [0, 2]);

  assert.deepEqual(
    publisher.copies(row.now).map(({ record, load }) => [record.item.name, record.pinned, typeof load]),
    [['map', true, 'number']],
  );
  assert.deepEqual([publisher.remove(row.now, 'map'), publisher.remove(row.now, 'map')], [true, false]);
  const again = asker.request(row.now, 'nothing');
  row.run(30);
  assert.ok(row.events.some((event) => event.event === 'failed' && event.request === again));
}

function locateAndHandOver(makeStore: () => Store): void {
  const row = new Row([0, 1].map((id) => makeNode(id, makeStore(), 'perfect')));
  const [holder, asker] = row.nodes as [ProtocolNode, ProtocolNode];
  const data = bytesOf(1000);
  holder.adopt(0, { name: 'news', version: 3, data, validFor: null, storeFor: 5 * SECOND, marked: true });
  asker.request(0, 'news');
  row.run(0);
  const [question] = row.all('locate');
  assert.equal(question?.name, 'news');
  asker.located(row.now, question.serial, 0);
  row.run(10);
  assert.deepEqual(Uint8Array.from(row.all('deliver')[0]!.data), data);
  assert.deepEqual(
    row.nodes.map((node) => node.copies(row.now).map(({ record }) => [record.item.version, record.marked])),
    [[], [[3, true]]],
  );
}

function fallBackToOrigin(makeStore: () => Store): void {
  const node = makeNode(0, makeStore(), 'flooding', true);
  const row = new Row([node]);
  const data = bytesOf(3000);
  node.request(0, 'page');
  row.run(5);
  node.originAnswered(row.now, 'page', { status: 'content', version: 7, data, validFor: 2 * SECOND });
  row.run(3);
  assert.deepEqual(Uint8Array.from(row.all('deliver')[0]!.data), data);
  node.originAnswered(row.now, 'page', { status: 'unchanged', validFor: 2 * SECOND });
  row.run(3);
  node.originAnswered(row.now, 'page', { status: 'failed' });
  row.run(11);
  node.originAnswered(row.now, 'page', { status: 'gone' });
  assert.deepEqual(
    row.all('download').map(({ name, held }) => `${name} ${held?.version}`),
    ['page undefined', 'page 7', 'page 7', 'page 7'],
  );
  assert.deepEqual(node.copies(row.now), []);
}

function restartAndRefuse(): void {
  const store = new OwnStore();
  const before = new Row([makeNode(0, store, 'flooding')]);
  before.nodes[0]!.publish(0, 'kept', bytesOf(2000), 60 * SECOND);
  const refused = before.nodes[0]!.publish(0, 'too large', bytesOf(200_000), null);
  before.run(10);
  assert.equal(before.all('published').find(({ ticket }) => ticket === refused)?.item, null);

  const after = new Row([makeNode(0, store, 'flooding'), makeNode(1, new MemoryStore(), 'flooding')]);
  for (const { record } of store.saved.values()) after.nodes[0]!.restore(0, record);
  after.nodes[1]!.request(0, 'kept');
  after.run(5);
  assert.deepEqual(Uint8Array.from(after.all('deliver')[0]!.data), bytesOf(2000));
}

function holdFramesBack(): void {
  const [asker, relay] = [0, 1].map((id) => makeNode(id, new MemoryStore(), 'flooding')) as [
    ProtocolNode,
    ProtocolNode,
  ];
  asker.request(0, 'map');
  const [query] = asker.takeOutputs().flatMap((output) => (output.kind === 'send' ? [output.bytes] : []));
  const startsQuery = (prefix: Uint8Array): boolean => prefix.every((byte, at) => query![at] === byte);
  const { prefix, keyAt, keyValues, strongDbm, strongDelay, weakDbm, weakDelay, memory, cancels } = relay.holdOffRule;
  assert.ok(prefix.length > 0 && startsQuery(prefix));
  assert.deepEqual([keyAt - prefix.length, keyValues, strongDbm, weakDbm, cancels], [1, 3, -60, -80, true]);
  assert.ok(strongDelay > 0 && weakDelay > 0 && memory > 0);

  const isCovered = (): boolean =>
    relay.patience.rules.some((rule) => startsQuery(rule.prefix) && rule.until > 0 && rule.deadline >= 0);
  assert.equal(relay.patience.delays?.length, 64);
  assert.equal(isCovered(), false);
  relay.receive(0, decodeFrame(query!)!, -70);
  assert.equal(isCovered(), true);
}

for (const makeStore of [() => new MemoryStore(), () => new OwnStore()]) {
  publishAndFetch(makeStore);
  locateAndHandOver(makeStore);
  fallBackToOrigin(makeStore);
}
restartAndRefuse();
holdFramesBack();
assert.equal(decodeFrame(Uint8Array.of(1, 2, 3)), null);
console.log('passed');
