import { readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loggedRun } from '../fixtures/logged-run.ts';
import { DRIFTCAST_WORDS, project, RUN } from '../fixtures/own-code-project.ts';
import { eventually, scratchFolder, serving } from '../fixtures/programs.ts';
import { describeNeeding } from '../fixtures/requirements.ts';
import { withBrowser } from './browser.ts';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';

/** A row of three with the copy on node 2. Node 0 is served at 5 s, and asks again at 25 s behind a partition. */
const ROW = {
  duration: 60,
  mobility: {
    model: 'static',
    positions: [
      [0, 0],
      [15, 0],
      [30, 0],
    ],
  },
  content: { name: MARKUP },
  access: { mode: 'flooding', attempts: 2 },
  replication: { initialNodes: [2] },
  demand: [],
  requests: [
    { at: 5, node: 0 },
    { at: 25, node: 0 },
  ],
  faults: [
    { at: 20, until: 35, partition: [[0], [1, 2]] },
    { at: 40, crash: [1] },
  ],
};

const shows = (page, selector, text) =>
  expect.poll(() => page.textContent(selector), { timeout: 20_000 }).toMatch(text);
const drawn = (page, t) => page.waitForSelector(`#map[data-drawn="${t}"]`);
const drawnTime = async (page) => Number(await page.getAttribute('#map', 'data-drawn'));

/** How many of the map's pixels have a colour of the theme. */
const pixels = (page, colour) =>
  page.evaluate((name) => {
    const probe = document.body.appendChild(document.createElement('i'));
    probe.style.color = `var(--${name})`;
    const wanted = getComputedStyle(probe).color.match(/\d+/g).map(Number);
    probe.remove();
    const map = document.getElementById('map');
    const { data } = map.getContext('2d').getImageData(0, 0, map.width, map.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      if (data[at + 3] > 128 && wanted.every((value, channel) => Math.abs(data[at + channel] - value) < 12)) count++;
    return count;
  }, colour);

describeNeeding(['chromium'], 'the viewer in a browser', () => {
  const open = withBrowser();
  const view = async (hash = '', options = {}) =>
    open((await serving('view', (await loggedRun(ROW)).folder)).url + hash, options);

  test('scrubbing shows frames and faults at their times, and the address keeps the place', async () => {
    const page = await view();
    expect(await pixels(page, 'replica')).toBeGreaterThan(0);
    expect(await pixels(page, 'reply')).toBe(0);
    await page.fill('#time', '5.1');
    await drawn(page, 5.1);
    expect(await pixels(page, 'reply')).toBeGreaterThan(100);
    await shows(page, '#census', '3 nodes on · 1 replica');
    const { x, y, width, height } = await page.locator('#time').boundingBox();
    await page.mouse.click(x + 0.8 * width, y + height / 2);
    await shows(page, '#census', '2 nodes on');
    await shows(page, '#charts', /Solving ratio0\.0%/);
    await page.waitForURL(/#t=4\d/);
    await page.reload();
    await shows(page, '#clock', /^4\d\./);
  });

  test("a click shows a node's state and events, and markup stays text", async () => {
    const page = await view('#t=10');
    await page.click('#map');
    await shows(page, '#detail', /Node 1.*x 15\.0 m.*In range0, 2.*relayed/);
    await page.keyboard.press('ArrowRight');
    await shows(page, '#detail dl', `of “${MARKUP}”`);
    await shows(page, '#detail .rows', MARKUP);
    await page.click('#request-rows button');
    await shows(page, '#detail', `asked for “${MARKUP}”`);
    expect(await page.locator('img, b').count()).toBe(0);
  });

  test('a hotspot shows its access point, each link, a held broadcast and a client off the network', async () => {
    const { folder } = await loggedRun({
      ...ROW,
      mobility: { positions: [0, 10, -32, 90].map((x) => [x, 0]) },
      radio: { preset: 'hotspot', shadowingDb: 0, hotspot: { agent: false } },
      replication: { initialNodes: [3] },
      requests: [{ at: 4.93, node: 1 }],
      faults: [],
    });
    const page = await open(`${(await serving('view', folder)).url}#t=2&node=0`);
    await shows(page, '#legend', 'access point, no agent');
    await shows(page, '#detail dl', 'the access point; it runs no agent');
    await shows(page, '.links .good', /^110 m-73 dBm100%/);
    await shows(page, '.links .gray', /^232 m-88 dBm\d\d%/);
    for (const colour of ['good', 'gray', 'loss']) expect(await pixels(page, colour)).toBeGreaterThan(10);
    await page.fill('#sought', '3');
    await page.keyboard.press('Enter');
    await shows(page, '#detail', /off the network.*Neighbours0 nodes.*090 m-102 dBm0%/);
    await page.keyboard.press('Escape');
    await page.selectOption('#speed', '0.01');
    expect(await pixels(page, 'query')).toBe(0);
    // The query went up at 4.93 s, and its own mark has faded.
    await page.fill('#time', '5.1');
    await drawn(page, 5.1);
    expect(await pixels(page, 'query')).toBeGreaterThan(10);
  });

  test('a failed request is told with its cause, and a solved one is drawn with its way back', async () => {
    const page = await view();
    await page.click('#failed');
    await page.click('#request-rows button');
    await shows(page, '#detail .cause', 'Cause: partition');
    await eventually('the last attempt', async () => Math.floor(await drawnTime(page)) === 27);
    expect(await pixels(page, 'loss')).toBeGreaterThan(0);
    await page.getByLabel('Attempt 1').click();
    await shows(page, '#clock', /^25\./);
    await page.fill('#sought', '0-0');
    await page.keyboard.press('Enter');
    await shows(page, '#detail', /Request 0-0.*Solved/);
    await eventually('the solved request', async () => Math.floor(await drawnTime(page)) === 5);
    expect(await pixels(page, 'reply')).toBeGreaterThan(100);
    await page.waitForURL(/request=0-0/);
  });

  test('the keyboard alone steps, plays, chooses and changes the theme', async () => {
    const page = await view('', { colorScheme: 'dark' });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press('.');
    await shows(page, '#remark', 'Node 0, request');
    // One step at a time: a step still on its way would undo the seek below.
    await press('.');
    await shows(page, '#remark', 'Node 0, tx: query');
    await press('.');
    await expect.poll(() => page.textContent('#remark'), { timeout: 20_000 }).not.toContain('Node 0, tx: query');
    await press(',');
    await shows(page, '#remark', 'Node 0, tx: query');
    await press('l', 'Tab', 'Tab', 'Tab', 'ArrowLeft');
    await shows(page, '#detail h2', 'Node 1');
    await press('ArrowLeft');
    await shows(page, '#detail h2', 'Node 0');
    await press('Escape', '/', '2', 'Enter');
    await shows(page, '#detail h2', 'Node 2');
    await press('Escape');
    await shows(page, '#request-rows', '0-0');
    await press('/', 'Tab', 'Tab', 'Tab', 'Tab', 'Enter');
    await shows(page, '#detail h2', 'Request 0-0');
    await press(']', ']', ']', ']', 'k');
    await drawn(page, 60);
    await shows(page, '#play', 'Play');
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await press('t');
    expect(await background()).not.toBe(dark);
    await shows(page, '#theme', 'Dark');
  });

  test("a killed run's log opens with a notice, in a narrow window too", async () => {
    const { folder } = await loggedRun(ROW);
    rmSync(join(folder, 'summary.json'));
    for (const path of ['events.ndjson', 'outline.ndjson'].map((name) => join(folder, name)))
      truncateSync(path, readFileSync(path).indexOf('"event":"failed"'));
    const page = await open(`${(await serving('view', folder)).url}#request=0-1`, {
      viewport: { width: 360, height: 700 },
    });
    await shows(page, '#notices', 'is cut off in mid-line');
    await shows(page, '#detail', 'Still open');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('the names of actions can be picked too', async () => {
    const actions = ['My notes & more', 'map'].flatMap((name) => [
      { at: 0, node: 0, publish: name },
      { at: 0, node: 1, get: name, wait: 5 },
    ]);
    const mobility = {
      positions: [
        [0, 0],
        [10, 0],
      ],
    };
    const { folder } = await loggedRun({ preset: 'recommended', duration: 20, mobility, actions });
    const page = await open(`${(await serving('view', folder)).url}#t=19`);
    await page.selectOption('#item', 'My notes & more');
    await shows(page, '#census', '2 replicas of My notes & more');
    await shows(page, '#request-rows', /^(?!.*map).*My notes & more solved/);
  });

  test('one of many items can be picked, which narrows the replicas and the requests', async () => {
    const { mobility } = ROW;
    const demand = [{ from: 5, rate: 1 }];
    const { folder } = await loggedRun({ duration: 20, mobility, items: { count: 3 }, demand });
    const page = await open(`${(await serving('view', folder)).url}#t=19`);
    await shows(page, '#request-rows', 'item-0 solved');
    expect(await page.textContent('#charts')).not.toContain('target');
    await page.selectOption('#item', 'item-1');
    await shows(page, '#census', /\d replicas? of item-1/);
    await shows(page, '#request-rows', /^(?!.*item-[02]).*item-1 solved/);
    await expect.poll(() => page.url()).toContain('item=item-1');
  });

  test('a live run is followed to its end, and served for as long as the page is open', async () => {
    const out = join(scratchFolder(), 'run');
    const flags = ['--set', 'duration=40', '--agents', 'inline', '--speed', '4', '--watch', '--out', out];
    const { child, url, output } = await serving('run', 'small', ...flags);
    const page = await open(url);
    expect(await page.getAttribute('#live', 'aria-pressed')).toBe('true');
    expect(await page.textContent('#notices')).toBe('');
    const first = await drawnTime(page);
    expect(first).toBeLessThan(40);
    await eventually('a later time', async () => (await drawnTime(page)) > first);
    await drawn(page, 40);
    expect(await page.isHidden('#live')).toBe(true);
    await eventually('the summary', () => output.stdout.includes('Results:') && output.stderr.includes('still at'));
    await page.reload();
    await shows(page, '#census', '40 nodes on');
    await page.close();
    expect(await child).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('driftcast view') });
  });

  test("shows a program's requests and notes, and no target, load or kinds of frame", async () => {
    const { say, path } = project();
    await say(`${RUN} --log`);
    const page = await open(`${(await serving('view', path('mine'))).url}#t=10&node=1`);
    await page.waitForSelector('#request-rows :text("solved in")');
    await page.waitForSelector('#detail :text("afar")');
    const text = await page.innerText('body');
    expect(text).toContain('program mimic.mjs');
    expect(text).not.toMatch(DRIFTCAST_WORDS);
    expect(text).not.toMatch(/load|query|handover/i);
  });
});
