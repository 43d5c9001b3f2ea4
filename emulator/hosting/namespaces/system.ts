/** What the machine needs for network namespaces without root, and what to tell a user whose machine lacks it. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Failure, UsageError } from '../../../src/text/errors.ts';

const PACKAGES = {
  ip: 'iproute2',
  unshare: 'util-linux',
  nsenter: 'util-linux',
  setpriv: 'util-linux',
  mount: 'mount',
};

/** A node is root in its namespaces, so it gets root's tools too. */
export function toolPath(): string {
  return [process.env.PATH, '/usr/sbin', '/sbin'].filter(Boolean).join(delimiter);
}

export function isOnPath(tool: string, path: string = toolPath()): boolean {
  return path.split(delimiter).some((folder) => existsSync(join(folder, tool)));
}

export function checkSystem(platform: string = process.platform, path: string = toolPath()): void {
  if (platform !== 'linux')
    throw new UsageError(
      `--exec needs Linux's network namespaces, and this is ${platform}. Run it in a Linux virtual machine, or use --program`,
    );
  for (const [tool, name] of Object.entries(PACKAGES))
    if (!isOnPath(tool, path)) throw new Failure(`--exec needs the tool ${tool}. Install the package ${name}`);
}

/** The first that matches the tools' error output is the advice. */
const ADVICE: [RegExp, string][] = [
  [
    /No space left/,
    'The limit on namespaces is reached, or is 0. Raise user.max_user_namespaces and user.max_net_namespaces with sysctl.',
  ],
  [
    /not permitted|Permission denied/,
    'User namespaces are blocked. On Ubuntu: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0. On older Debian: ' +
      'sudo sysctl kernel.unprivileged_userns_clone=1. In Docker: --security-opt seccomp=unconfined --security-opt apparmor=unconfined.',
  ],
  [/Unknown device type|not supported/, 'The kernel lacks a standard module: sudo modprobe -a veth vxlan.'],
];

export function setUpFailure(what: string, ending: string, errorOutput: string): Failure {
  const advice = ADVICE.find(([pattern]) => pattern.test(errorOutput))?.[1] ?? '';
  return new Failure(`cannot make ${what}: its set-up ${ending}. ${errorOutput}\n${advice}`.trim());
}
