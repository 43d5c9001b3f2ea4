/** A user's policy module (`--policy`), with every answer checked so that a mistake in it is named as one. */
import { pathToFileURL } from 'node:url';
import type { Policy, PolicyMaker, PolicySetup } from '../../../src/protocol/replica/policies/policy.ts';
import { Failure, messageOf, UsageError } from '../../../src/text/errors.ts';
import { MAX_RESERVE_PARTS, RESERVE_PARTS } from '../../../src/wire/limits.ts';
import { list, uint32 } from '../../../src/wire/shape.ts';
import { importModule } from './import-module.ts';

/** Tells a spawned agent its policy: an `OwnPolicy` as JSON. */
export const POLICY_VARIABLE = 'DRIFTCAST_POLICY';
export const MAX_COPIES = 256;
const MAX_RESERVE = Math.floor(MAX_RESERVE_PARTS / RESERVE_PARTS);
const isRoute = list(uint32, 0, Number.POSITIVE_INFINITY);

export interface OwnPolicy {
  /** An absolute path. */
  file: string;
  /** The scenario's `programSettings`. */
  settings: unknown;
}

/** The default export of a policy module. */
export type PolicyModule = (setup: PolicySetup & { settings: Record<string, unknown> }) => Policy;

function shown(value: unknown): string {
  if (value instanceof Promise) return 'a promise';
  return (typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? String(value))).slice(0, 80);
}

/** The error, with the lines of its stack that are in the module. */
function explained(error: unknown, file: string): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  return [
    messageOf(error),
    ...stack
      .split('\n')
      .filter(
        (line) => line.startsWith('    at ') && [file, pathToFileURL(file).href].some((place) => line.includes(place)),
      ),
  ].join('\n');
}

function checked(make: PolicyModule, { file, settings }: OwnPolicy, setup: PolicySetup): Policy {
  const blame = (what: string): never => {
    throw new Failure(`the policy ${file}, on node ${setup.node}: ${what}`);
  };
  const call = <Result>(name: string, act: () => Result): Result => {
    try {
      return act();
    } catch (error) {
      return blame(`${name} threw: ${explained(error, file)}`);
    }
  };
  // Each node gets settings of its own, as it would in a process.
  const policy = call('its default export', () =>
    make({ ...setup, settings: JSON.parse(JSON.stringify(settings ?? {})) }),
  );
  if (typeof policy?.copies !== 'function')
    blame(`its default export returned ${shown(policy)}, not an object with copies(copy, load)`);
  return {
    copies(copy, load) {
      const count = call('copies', () => policy.copies(copy, load));
      if (Number.isInteger(count) && count >= 0 && count <= MAX_COPIES) return count;
      return blame(`copies returned ${shown(count)}, not a whole number from 0 to ${MAX_COPIES}`);
    },
    takers:
      policy.takers &&
      ((copy, volunteers, load, choice) => {
        const takers = call('takers', () => policy.takers!(copy, [...volunteers], load, choice));
        const isTaker = (taker: unknown): boolean =>
          volunteers.includes(isRoute(taker) ? taker[0]! : (taker as number));
        if (Array.isArray(takers) && takers.every(isTaker)) return [...new Set(takers)];
        return blame(`takers returned ${shown(takers)}, not a list of some of the volunteers ${shown(volunteers)}`);
      }),
    invited:
      policy.invited &&
      ((copy) => {
        const invited = call('invited', () => policy.invited!(copy));
        return isRoute(invited) ? invited : blame(`invited returned ${shown(invited)}, not a list of nodes`);
      }),
    reserve:
      policy.reserve &&
      ((copy, load, copies) => {
        const reserve = call('reserve', () => policy.reserve!(copy, load, copies));
        if (typeof reserve === 'number' && reserve >= 0 && reserve <= MAX_RESERVE) return reserve;
        return blame(`reserve returned ${shown(reserve)}, not a number from 0 to ${MAX_RESERVE}`);
      }),
    returns:
      policy.returns &&
      ((copy, load) => {
        const returns = call('returns', () => policy.returns!(copy, load));
        return typeof returns === 'boolean' ? returns : blame(`returns returned ${shown(returns)}, not true or false`);
      }),
    served: policy.served && ((copy, request) => call('served', () => policy.served!(copy, request))),
  };
}

export async function loadPolicy(own: OwnPolicy): Promise<PolicyMaker> {
  const url = pathToFileURL(own.file).href;
  const { default: make } = await importModule<{ default?: PolicyModule }>(url).catch((error: unknown) => {
    const isMissing = (error as { url?: string }).url === url;
    throw new UsageError(
      `cannot load the policy ${own.file}: ${isMissing ? 'there is no such file' : explained(error, own.file)}`,
    );
  });
  if (typeof make !== 'function')
    throw new UsageError(
      `the policy ${own.file} must have a function as its default export, which makes one node's policy`,
    );
  return (setup) => checked(make, own, setup);
}
