/** The page in Chromium, which runs inside the first device's namespace. SCREENSHOTS names a folder for pictures. */
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CHROMIUM_FLAGS } from '../../../scripts/bench/chromium.ts';
import { TestBed } from '../../../scripts/test-bed/bed.ts';
import type { Station } from '../../../scripts/test-bed/station.ts';
import { findTool } from '../../fixtures/requirements.ts';
import { BED_NEEDS, chain, describeNeeding, eventsOf, eventually, NO_ROOM } from './open-bed.ts';

const SCREENS = {
  phone: { viewport: { width: 375, height: 667 }, isMobile: true, hasTouch: true },
  laptop: { viewport: { width: 1280, height: 800 } },
};
const MARKUP = '<img src=x onerror=alert(1)> & "co" #1?.html';
const FILM_SECONDS = 180;

/** A tone as 16-bit WAV at 48 kHz: 17 MB, which is more than Chromium reads ahead. */
function recording() {
  const rate = 48_000;
  const wave = Buffer.alloc(44 + 2 * rate * FILM_SECONDS);
  wave.write('RIFF....WAVEfmt ....................data');
  const words = [
    [4, wave.length - 8],
    [16, 16],
    [20, 0x1_0001],
    [24, rate],
    [28, 2 * rate],
    [32, 0x10_0002],
    [40, wave.length - 44],
  ];
  for (const [offset, value] of words) wave.writeUInt32LE(value, offset);
  const period = Int16Array.from({ length: 100 }, (_, index) => 8000 * Math.sin((index * Math.PI) / 50));
  return wave.fill(Buffer.from(period.buffer), 44);
}

/** Runs in the page. It sees every change, where polling could miss a short transfer on a busy machine. */
function progressShown() {
  const jobs = document.getElementById('jobs');
  return new Promise((resolve) => {
    const look = () => /iB of 781.3 KiB over 3 hops/.test(jobs.textContent) && resolve(true);
    new MutationObserver(look).observe(jobs, { childList: true, subtree: true });
  });
}

describeNeeding([...BED_NEEDS, 'chromium'], 'the page, on a chain of four', () => {
  const maps = { phone: randomBytes(800_000), laptop: randomBytes(800_000) };
  let bed: TestBed;
  let near: Station;
  let far: Station;
  let browser: Browser;
  let address: string;

  beforeAll(async () => {
    bed = await TestBed.create(chain(4));
    [near, , , far] = bed.stations;
    address = `http://${near.address}:8080/`;
    const inside = join(bed.folder, 'chromium');
    const script = `#!/bin/sh\nexec ${findTool('nsenter')} --net=${near.namespace.networkPath} ${findTool('chromium')} "$@"\n`;
    writeFileSync(inside, script, { mode: 0o755 });
    const launching = chromium.launch({ executablePath: inside, args: [...CHROMIUM_FLAGS, '--no-proxy-server'] });
    await Promise.all([
      launching.then((launched) => {
        browser = launched;
      }),
      near.start('--web', '0.0.0.0:8080', '--name', 'library-pi'),
      bed.stations[1].start(...NO_ROOM),
      bed.stations[2].start(...NO_ROOM),
      far.start('--rate', '400KB'),
    ]);
    for (const [screen, map] of Object.entries(maps)) await far.publish(`Maps/Vallée, for a ${screen}.pdf`, map);
    await far.publish(MARKUP, Buffer.from('<script>alert(1)</script>'));
    await far.publish('Health/First aid.pdf', randomBytes(300_000));
    await near.publish('Evening concert.wav', recording());
    await eventually('the catalogue', async () => (await near.status()).catalogue.names === 5);
  });

  afterAll(async () => {
    await browser?.close();
    await bed?.close();
  });

  async function open({ onTestFinished }, screen) {
    const page = await browser.newPage(SCREENS[screen]);
    const faults = [];
    page.setDefaultTimeout(90_000);
    // A wrong token, and the question whether a name is taken, are answered with 401 and 404.
    page.on(
      'console',
      (line) => line.type() === 'error' && !/status of 40[14]/.test(line.text()) && faults.push(line.text()),
    );
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith(address) || request.url().startsWith('data:') || faults.push(request.url()),
    );
    page.on('dialog', (dialog) => (dialog.type() === 'confirm' ? dialog.accept() : faults.push(dialog.message())));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(address);
    await page.getByRole('link', { name: MARKUP }).waitFor();
    const look = async (name) => {
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(SCREENS[screen].viewport.width);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${screen}-${name}.png`) });
    };
    return { page, look };
  }

  for (const screen of Object.keys(SCREENS)) {
    test(`a guest with a ${screen} finds and downloads a file from three hops away`, async (context) => {
      const { page, look } = await open(context, screen);
      const file = `Vallée, for a ${screen}.pdf`;
      expect(await page.title()).toBe('Driftcast on library-pi');
      expect(await page.getByRole('button', { name: /Withdraw|Choose/ }).count()).toBe(0);
      await look('top');
      const download = page.waitForEvent('download');
      const underWay = page.evaluate(progressShown);
      if (screen === 'phone') {
        await page.getByRole('link', { name: /^Maps/ }).tap();
        await page.getByRole('link', { name: file }).tap();
      } else {
        await page.keyboard.type('/vallee LAPTOP');
        await page.getByText('1 match').waitFor();
        await page.keyboard.press('Tab');
        while (!(await page.evaluate(() => document.activeElement.matches('#rows a'))))
          await page.keyboard.press('Tab');
        await page.keyboard.press('Enter');
      }
      await underWay;
      await look('fetching');
      expect((await download).suggestedFilename()).toBe(file);
      expect(readFileSync(await (await download).path()).equals(maps[screen])).toBe(true);
      expect(eventsOf(near, 'solved').some(({ source, bytes }) => source === 'replica' && bytes === 800_000)).toBe(
        true,
      );
    });

    test(`a guest with a ${screen} plays a large recording, and seeks in it`, async (context) => {
      const { page, look } = await open(context, screen);
      const starts = [];
      page.on(
        'response',
        (response) => response.status() === 206 && starts.push(Number(/\d+/.exec(response.headers()['content-range']))),
      );
      const playedTo = (seconds) =>
        eventually('playing', () => page.locator('audio').evaluate((audio, at) => audio.currentTime > at, seconds));
      await page.getByRole('button', { name: 'Play Evening concert.wav' }).click();
      await playedTo(0.05);
      await page.locator('audio').evaluate((audio) => {
        audio.currentTime = 170;
      });
      await playedTo(170.2);
      expect(await page.locator('audio').evaluate(({ duration }) => duration)).toBe(FILM_SECONDS);
      expect(Math.max(...starts)).toBeGreaterThan(15e6);
      await look('playing');
      await page.keyboard.press('Escape');
      await page.locator('audio').waitFor({ state: 'detached' });
    });

    test(`the owner with a ${screen} publishes to the far device, and withdraws`, async (context) => {
      const { page, look } = await open(context, screen);
      const token = readFileSync(join(near.data, 'token'), 'utf8').trim();
      const addresses = [];
      page.on('request', (request) => addresses.push(request.url()));
      const signIn = async (given) => {
        await page.getByLabel('Token').fill(given);
        await page.keyboard.press('Enter');
      };
      await page.getByRole('link', { name: /^Health/ }).click();
      await page.getByRole('button', { name: 'Owner' }).click();
      await signIn('wrong');
      await page.getByText("That is not this device's token.").waitFor();
      await look('sign-in');
      await signIn(token);
      await page.getByRole('button', { name: 'Choose files' }).waitFor();
      const file = `Clinic hours (${screen}).txt`;
      if (screen === 'phone') {
        const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.getByText('Choose files').tap()]);
        await chooser.setFiles({ name: file, mimeType: 'text/plain', buffer: Buffer.from('9 to 5') });
      } else {
        const dataTransfer = await page.evaluateHandle((name) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File(['9 to 5'], name));
          return transfer;
        }, file);
        await page.dispatchEvent('main', 'drop', { dataTransfer });
      }
      await page.getByRole('link', { name: file }).waitFor();
      await look('owner');
      const path = `/v1/items/${encodeURIComponent(`Health/${file}`)}`;
      expect((await far.request(path)).toString()).toBe('9 to 5');

      const { withdrawn } = (await far.status()).catalogue;
      await page.getByRole('button', { name: `Withdraw ${file}` }).click();
      await page.getByRole('link', { name: file }).waitFor({ state: 'detached' });
      await eventually('the withdrawal', async () => (await far.status()).catalogue.withdrawn > withdrawn);
      await expect(far.request(path)).rejects.toThrow('withdrawn');
      expect([...addresses, page.url(), near.log].join()).not.toContain(token);
    });
  }

  test('curl gets a range of a far file, the log stays JSON, and an agent without --web serves nothing', async () => {
    const curl = (url, ...options) => near.namespace.run(['curl', '-q', '-sS', '--fail', ...options, url]);
    expect(await curl(`${address}files/${encodeURIComponent(MARKUP)}`, '--range', '1-6')).toBe('script');
    await expect(curl(`http://${bed.stations[1].address}:8080/`)).rejects.toThrow(/connect/);
    const lines = near.log
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    expect(lines.find(({ web }) => web).web).toEqual([address]);
  });
});
