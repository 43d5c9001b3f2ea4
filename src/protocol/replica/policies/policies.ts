import { fixed } from './fixed.ts';
import type { PolicyMaker } from './policy.ts';
import { proportional } from './proportional.ts';
import { seeking } from './seeking.ts';
import { threshold } from './threshold.ts';

export const POLICIES = { threshold, fixed, proportional, seeking } satisfies Record<string, PolicyMaker>;

export type PolicyName = keyof typeof POLICIES;
export const POLICY_NAMES = Object.keys(POLICIES) as [PolicyName, ...PolicyName[]];
