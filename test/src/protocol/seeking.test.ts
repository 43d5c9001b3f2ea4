import { describe, expect, test } from 'vitest';
import { Hearing } from '../../../src/protocol/replica/hearing.ts';
import { seeking } from '../../../src/protocol/replica/policies/seeking.ts';
import { SeededRandom } from '../../../src/random.ts';
import { handover } from './messages.ts';
import { content, DROP, line, NAME, ScriptedNetwork, star } from './scripted-network.ts';

const policy = () => seeking({ referenceLoad: 10, random: new SeededRandom(1, 'policy') });

const networkOf = (links, options = {}) =>
  new ScriptedNetwork({ links, access: { mode: 'ring', maxHops: 8 }, replication: { policy: 'seeking' }, ...options });

/** These nodes ask in turn, evenly over so many seconds. */
function ask(network, nodes, seconds) {
  for (const node of nodes) {
    network.request(node);
    network.run(seconds / nodes.length);
  }
}

const times = (count, ...nodes) => Array(count).fill(nodes).flat();

describe('the count', () => {
  test.each([
    [0, 10, 1, 0],
    [0, 15, 1, 0.5],
    [1, 3, 1, 0.3],
    [2.5, 15, 2, 1],
    [0, 40, 3, 1 / 3],
    [0, 1000, 8, 3],
  ])('a reserve of %d and a load of %d give %d copies with %d each', (reserve, load, copies, each) => {
    expect(policy().copies({ reserve }, load)).toBe(copies);
    expect(policy().reserve({ reserve }, load, copies)).toBeCloseTo(each);
  });

  test('over many periods, the copies are paid for by their load, at s_R requests each', () => {
    const [rule, random] = [policy(), new SeededRandom(2, 'loads')];
    let reserves = Array(30).fill(0);
    const counts = [];
    for (let period = 0; period < 500; period++) {
      const loads = reserves.map(() => 0);
      for (let request = 0; request < 300; request++) loads[Math.floor(random.next() ** 1.3 * loads.length)]++;
      reserves = reserves.flatMap((reserve, at) => {
        const copies = rule.copies({ reserve }, loads[at]);
        return Array(copies).fill(rule.reserve({ reserve }, loads[at], copies));
      });
      counts.push(reserves.length);
    }
    expect(counts.reduce((sum, count) => sum + count) / counts.length).toBeCloseTo(30, 0);
  });

  test('the reserve travels, and carries a copy through a period with too little load', () => {
    const network = networkOf(line(3));
    network.place(0);
    ask(network, times(20, 2), 99);
    network.run(2);
    expect(network.sent('handover')).toMatchObject([{ to: 1, reserve: 1000 }]);
    network.run(100);
    expect(network.events('decision').at(-1)).toMatchObject({ node: 1, load: 0, copies: 1 });
    network.run(100);
    expect(network.holders).toEqual([]);
  });
});

describe('where a copy goes', () => {
  test('to the neighbour through which the most hops of requests came, and only the invited volunteer', () => {
    const network = networkOf([...star(4), [2, 5]]);
    network.place(0);
    ask(network, [...times(6, 1), ...times(4, 5)], 99);
    network.run(2);
    expect(network.holders).toEqual([2]);
    expect(
      network
        .sent('volunteer')
        .map(({ node }) => node)
        .sort(),
    ).toEqual([1, 2]);
    expect(network.sent('probe')).toEqual([]);
  });

  test('to any neighbour, when those that it knows have gone or know no invitation', () => {
    const network = networkOf([...star(2), [1, 3]]);
    network.place(0);
    ask(network, times(10, 3), 99);
    network.cut(0, 1);
    network.run(2);
    expect(network.holders).toEqual([2]);
  });

  test('nowhere while its askers are its neighbours, until its holder has had more than its share', () => {
    const network = networkOf(star(2));
    network.place(0);
    const holders = [];
    for (let period = 0; period < 4; period++) {
      ask(network, times(5, 1, 2), 99);
      network.run(1.2);
      holders.push(...network.holders);
    }
    expect(holders.map((node) => node === 0)).toEqual([true, true, true, false]);
  });

  const withFarAsker = () => {
    const network = networkOf([...line(4), [0, 4], [4, 5]]);
    network.place(0);
    ask(network, [...times(28, 5), 3], 99);
    return network;
  };

  test('a new one goes to a hop short of the farthest asker', () => {
    const network = withFarAsker();
    network.run(2);
    expect(network.holders).toEqual([2, 4]);
    expect(
      network
        .events('moved')
        .map(({ node }) => node)
        .sort(),
    ).toEqual([2, 4]);
  });

  test('or as far as the way is unbroken, and its period goes on there', () => {
    const network = withFarAsker();
    network.cut(1, 2);
    network.run(2);
    expect(network.holders).toEqual([1, 4]);
    expect(
      network
        .events('moved')
        .map(({ node }) => node)
        .sort(),
    ).toEqual([1, 4]);
    network.run(100);
    expect(network.events('decision').filter(({ node }) => node === 1)).toMatchObject([{ load: 0 }]);
  });

  test('a copy whose passing is never confirmed is not lost', () => {
    const network = withFarAsker();
    network.intercept = ({ from, message }) => (from === 2 && message.kind === 'verdict' ? DROP : undefined);
    network.run(20);
    expect(network.holders).toEqual([1, 2, 4]);
    expect(network.copyAt(1).id).not.toBe(network.copyAt(2).id);
  });

  test("a stranger's handover cannot make a period longer than τ, or a way endless", () => {
    const network = networkOf(line(2));
    network.inject(0, handover({ spare: false, reserve: 0, onward: times(8, 1, 0), storeFor: 1e15, load: 0 }));
    network.run(101);
    expect(network.sent('handover').length).toBeLessThanOrEqual(16);
    expect(network.events('decision')).toMatchObject([{ decision: 'drop' }]);
  });
});

describe('a holder that walks away', () => {
  /** Node 0 serves 1 and 2. It then stands among 4, 5 and 6, who are joined to the askers through 3 and 7. */
  function walkedAway(options = {}, copy = {}) {
    const network = networkOf([...star(2), [1, 2], [2, 3], [3, 7], [7, 4], [4, 5], [5, 6]], options);
    network.place(0, copy);
    ask(network, times(3, 1, 2), 20);
    for (const node of [1, 2]) network.cut(0, node);
    for (const node of [4, 5, 6]) network.link(0, node);
    // Too far from the holder to be served.
    network.intercept = ({ message }) => (message.kind === 'query' && message.maxHops > 1 ? DROP : undefined);
    return network;
  }

  test('sends its copy back, with its mark, its load and the rest of its period', () => {
    const network = walkedAway({}, { marked: true });
    ask(network, times(10, 2), 12);
    expect(network.holders).toEqual([3]);
    expect(network.copyAt(3).marked).toBe(true);
    const served = network.events('served').length;
    network.run(69);
    const [decision] = network.events('decision');
    expect(decision).toMatchObject({ node: 3, load: served });
    expect(decision.at / 1e6).toBeCloseTo(100, 1);
  });

  test('calls ever more seldom when nobody asks anywhere, and stops once the copy is worth nothing', () => {
    const network = walkedAway({}, { marked: true });
    network.run(3600);
    const calls = network.sent('call').filter(({ node, maxHops }) => node === 0 && maxHops === 1);
    expect(calls.length).toBeGreaterThan(1);
    expect(calls.length).toBeLessThan(5);
    expect(calls.at(-1).at).toBeLessThan(200e6);
  });

  test.each([
    ['another policy', { replication: { policy: 'proportional' } }, {}],
    ['a large item', {}, { data: content(20_000) }],
  ])('does not call with %s', (_, options, copy) => {
    const network = walkedAway(options, copy);
    network.run(60);
    expect(network.sent('call')).toEqual([]);
  });

  test('a lull among askers costs one frame a gap, and no answer', () => {
    const network = networkOf(star(4));
    network.place(0);
    ask(network, [1, 2, 3, 4], 4);
    network.run(35);
    expect(network.sent('call')).toHaveLength(3);
    expect(network.sent('echo')).toEqual([]);
  });
});

test('the usual gap follows slow demand, and shrugs off one long silence', () => {
  const hearing = new Hearing();
  for (let request = 0; request < 30; request++) hearing.note(request * 200e6, 'slow');
  expect(hearing.gapOf('slow') / 1e6).toBeCloseTo(200, -1);
  for (const seconds of [0, 10, 5000]) hearing.note(seconds * 1e6, NAME);
  expect(hearing.gapOf(NAME)).toBe(15e6);
});

test('a node remembers the demand for 1,024 names', () => {
  const hearing = new Hearing();
  for (let name = 0; name <= 1024; name++) hearing.note(5, String(name));
  expect([hearing.lastOf('0'), hearing.lastOf('1')]).toEqual([-Infinity, 5]);
});
