import { chmodSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { rateOf } from '../../../emulator/phy/standards.ts';
import { Capture } from '../../../emulator/recording/capture/capture.ts';
import { PAPER_NETWORK } from '../../../emulator/recording/capture/network.ts';
import { UNPRIVILEGED_ID } from '../../../scripts/test-bed/namespace.ts';
import { ROOT, scratchFolder } from '../../fixtures/programs.ts';

const CHECKS = ['wlan.check_checksum', 'ip.check_checksum', 'udp.check_checksum'];

/** Matches a frame with a fault that tshark or the dissector can see, other than a bad checksum. */
export const FAULTY = '_ws.malformed || _ws.lua.error || _ws.expert.severity >= warning';

/**
 * Reads a capture with the dissector, and returns each frame's fields as text; a repeated field's are joined by commas.
 * Some builds run no Lua script for root, so root runs tshark as `nobody`, on copies which that user can read.
 */
export async function tshark(capture, fields, { filter = '', flags = [] } = {}) {
  const home = scratchFolder();
  chmodSync(home, 0o755);
  for (const [name, source] of Object.entries({ capture, 'driftcast.lua': join(ROOT, 'scripts/driftcast.lua') })) {
    copyFileSync(source, join(home, name));
    chmodSync(join(home, name), 0o644);
  }
  const { stdout, stderr } = await execa(
    'tshark',
    [
      ...['-n', '-r', 'capture', '-X', 'lua_script:driftcast.lua', '-Y', filter, '-T', 'fields', ...flags],
      ...CHECKS.flatMap((check) => ['-o', `${check}:TRUE`]),
      ...['frame.number', ...fields].flatMap((field) => ['-e', field]),
    ],
    {
      cwd: home,
      // A home of its own keeps out the user's preferences, and any installed copy of the dissector.
      env: { PATH: process.env.PATH, HOME: home, LC_ALL: 'C.UTF-8' },
      extendEnv: false,
      ...(process.getuid?.() === 0 ? { uid: UNPRIVILEGED_ID, gid: UNPRIVILEGED_ID } : {}),
    },
  );
  if (/lua/i.test(stderr)) throw new Error(stderr);
  const lines = stdout.split('\n').filter(Boolean);
  return lines.map((line) => {
    // Releases after 4.0 print flags as words.
    const [, ...values] = line.split('\t').map((value) => value.replace(/^True$/, '1').replace(/^False$/, '0'));
    return Object.fromEntries(fields.map((field, index) => [field, values[index]]));
  });
}

export function transmission({ bytes, from = 1, to = 2, flow = null, sequence = 0, ...rest }) {
  return {
    isAck: false,
    from,
    to,
    retry: 0,
    rate: rateOf(PAPER_NETWORK.standard, 11),
    start: 0,
    packet: { from, to, source: from, destination: to, beacon: null, bytes, flow, sequence },
    ...rest,
  };
}

/** Writes a capture with one frame for each description, and returns its path. */
export function captureOf(frames) {
  const path = join(scratchFolder(), 'air.pcapng');
  const capture = new Capture(path);
  for (const frame of frames) capture.transmitted(transmission(frame));
  capture.close();
  return path;
}
