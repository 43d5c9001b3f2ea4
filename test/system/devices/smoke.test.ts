import { randomBytes } from 'node:crypto';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { residentBytes } from '../../../scripts/test-bed/footprint.ts';
import { nodeBinary } from '../../fixtures/requirements.ts';
import { BED_NEEDS, chain, describeNeeding, openBed } from './open-bed.ts';

for (const major of [18, 20, 24]) {
  describeNeeding([...BED_NEEDS, `Node ${major}`], `on Node ${major}`, () => {
    test('two agents idle under 90 MB, and share under an encrypting key', async (context) => {
      const { expect } = context;
      const bed = await openBed(context, chain(2));
      const [holder, asker] = bed.stations;
      // The agents' user may not be able to enter the project's folder.
      const node = join(bed.folder, 'node-under-test');
      copyFileSync(nodeBinary(major), node);
      for (const station of bed.stations) station.program = [node, station.program[1]];
      const key = join(bed.folder, 'encrypting.key');
      await holder.namespace.run([...holder.program, 'keygen', '--encrypt', key], { unprivileged: true });
      await bed.startAll('--key-file', key, '--rate', '20MB');
      const most = () => Math.max(...bed.stations.map(({ pid }) => residentBytes(pid)));
      await expect.poll(most, { timeout: 30_000 }).toBeLessThan(90e6);

      for (const [name, size] of Object.entries({ note: 500, film: 1024 * 1024 })) {
        const content = randomBytes(size);
        await bed.alone(() => holder.publish(name, content, '--valid-for', '3600'));
        expect((await asker.get(name)).equals(content)).toBe(true);
      }
      expect(await asker.command('status')).toMatchObject({ exitCode: 0, stderr: '' });
      expect((await asker.status()).radio.encrypted).toBe(true);
    });
  });
}
