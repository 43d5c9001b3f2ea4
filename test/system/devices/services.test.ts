import { randomBytes } from 'node:crypto';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BED_NEEDS, chain, copyAt, describeNeeding, eventually, NO_ROOM, openBed } from './open-bed.ts';

describeNeeding(BED_NEEDS, 'an origin', () => {
  test.concurrent('supplies what no device has, and is asked again when the copy expires', async (context) => {
    const { folder, stations } = await openBed(context, chain(2));
    const [gateway, offline] = stations;
    const server = gateway.namespace.spawn([process.execPath, join(import.meta.dirname, 'web-server.mjs'), folder]);
    let answers = '';
    server.stdout.on('data', (text) => {
      answers += text;
    });
    const serve = (content) => {
      writeFileSync(join(folder, 'next'), content);
      renameSync(join(folder, 'next'), join(folder, 'map'));
      return content;
    };
    await Promise.all([
      gateway.start('--origin', 'http://127.0.0.1:8080/files', '--attempts', '1', '--max-hops', '2'),
      offline.start(),
      eventually('the start of the server', () => answers.includes('listening')),
    ]);

    const first = serve(randomBytes(50_000));
    expect((await gateway.get('map')).equals(first)).toBe(true);
    await eventually('a revalidation', () => answers.includes('304 /files/map'));
    expect((await offline.get('map')).equals(first)).toBe(true);
    expect(answers.match(/^200 /gm)).toHaveLength(1);

    const second = serve(randomBytes(60_000));
    await eventually('the new content', async () => (await copyAt(gateway, 'map')).size === second.length);
    await offline.command('remove', 'map');
    expect((await offline.get('map')).equals(second)).toBe(true);

    await offline.stop();
    rmSync(join(folder, 'map'));
    await eventually('the end of the copy', async () => (await copyAt(gateway, 'map')) === undefined);
    await expect(gateway.get('map')).rejects.toThrow('the origin did not supply it: it has no such file');
    server.kill('SIGKILL');
    await server;
    await expect(gateway.get('map')).rejects.toThrow('the origin did not supply it: it cannot be reached');
  });
});

/** NMEA 0183 sentences for a receiver that stands at 45°03.600′ N and so many minutes east of 7° E. */
function sentences(minutesEast) {
  const place = `4503.600,N,007${minutesEast},E`;
  return Array.from({ length: 20 }, (_, second) => `1200${String(second).padStart(2, '0')}.00`)
    .flatMap((time) => [
      `GPGGA,${time},${place},1,08,0.9,240.0,M,47.0,M,,`,
      `GPRMC,${time},A,${place},0.0,0.0,010624,,`,
    ])
    .map((body) => {
      const sum = Buffer.from(body).reduce((a, b) => a ^ b);
      return `$${body}*${sum.toString(16).toUpperCase().padStart(2, '0')}\r\n`;
    })
    .join('');
}

describeNeeding([...BED_NEEDS, 'gpsd', 'gpsfake'], 'gpsd', () => {
  test.concurrent('gives the position for scanning, also when it starts late or restarts', async (context) => {
    const { folder, stations } = await openBed(context, chain(2));
    const [holder, rover] = stations;
    const feed = (minutesEast) => {
      // A killed gpsfake leaves its control socket behind, which would mislead the next.
      const scratch = mkdtempSync(join(folder, 'gps-'));
      const log = join(scratch, 'track.nmea');
      writeFileSync(log, sentences(minutesEast));
      // In a process namespace of its own, gpsd ends with gpsfake.
      const alone = ['unshare', '--pid', '--kill-child', 'env', `TMPDIR=${scratch}`];
      return rover.namespace.spawn([...alone, 'gpsfake', '-q', '-n', '-u', '-P', '2947', '-c', '0.1', log]);
    };
    const reaches = (longitude) =>
      eventually('a fix', async () => {
        const { position } = await rover.status();
        return Math.abs(position?.longitude - longitude) < 1e-7 && position;
      });
    const scanning = ['--mode', 'scanning', '--sector-timeout', '0.1'];
    await Promise.all([
      holder.start(...scanning, '--location', '45.06005,7.6601'),
      rover.start(...scanning, ...NO_ROOM, '--gpsd', '--attempts', '3'),
    ]);
    const content = randomBytes(500);
    await holder.publish('map', content);
    await expect(rover.get('map')).rejects.toThrow('scanning needs a position');

    const gpsfake = feed('39.600');
    expect((await reaches(7.66)).latitude).toBeCloseTo(45.06, 7);
    expect((await rover.get('map')).equals(content)).toBe(true);

    gpsfake.kill('SIGKILL');
    await gpsfake;
    feed('39.612');
    await reaches(7.6602);
  });
});
