import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, describeNeeding, openBed } from './open-bed.ts';

const FILES = 1000;

describeNeeding(BED_NEEDS, "the manual's first screen", () => {
  test('takes three devices with no IPv4 and one copied data folder to a shared folder', async (context) => {
    const bed = await openBed(context, chain(3));
    const [publisher, ...others] = bed.stations;
    await Promise.all([bed.dropIpv4(), bed.encrypt()]);
    await publisher.start();
    await publisher.stop();
    for (const { data } of others) execFileSync('cp', ['-a', publisher.data, data]);
    const source = join(bed.folder, 'maps');
    const paths = Array.from({ length: FILES }, (_, index) => `part ${index % 10}/é${index}.png`);
    for (const [index, path] of paths.entries()) {
      mkdirSync(join(source, path, '..'), { recursive: true });
      writeFileSync(join(source, path), randomBytes(index % 100 === 1 ? 40_000 : index * 3));
    }
    await bed.startAll();

    const run = async (station, ...words) => {
      const { exitCode, stdout, stderr, durationMs } = await station.command(...words);
      expect(exitCode, stderr).toBe(0);
      await context.annotate(`${words[0]}: ${Math.round(durationMs)} ms`);
      return stdout;
    };
    await run(publisher, 'publish', '-r', 'maps', source);
    expect(JSON.parse(await run(others[1], 'list', '--json'))).toHaveLength(FILES);
    for (const station of others.toReversed()) {
      const target = `${station.data}-maps`;
      await run(station, 'get', '-r', 'maps', '-o', target);
      expect(
        paths.filter((path) => !readFileSync(join(target, path)).equals(readFileSync(join(source, path)))),
      ).toEqual([]);
    }
  });
});
