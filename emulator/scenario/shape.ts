/** The schema as plain data (JSON Schema), so that messages, preset files and the reference can walk it. */
import * as z from 'zod';
import type { KeyPath } from './key-path.ts';
import { scenarioSchema } from './schema.ts';

export interface Shape {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: unknown[];
  const?: unknown;
  anyOf?: Shape[];
  oneOf?: Shape[];
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  required?: string[];
  items?: Shape | boolean;
  prefixItems?: Shape[];
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
  minItems?: number;
  maxItems?: number;
  minLength?: number;
  maxLength?: number;
}

const ANYTHING: Shape = {};

/** The build puts the shape here as JSON, to save each command from working it out. */
declare const BUILT_SHAPE: string | undefined;

export const scenarioShape: Shape =
  typeof BUILT_SHAPE === 'string'
    ? JSON.parse(BUILT_SHAPE)
    : z.toJSONSchema(scenarioSchema, { io: 'input', unrepresentable: 'any' });

const knownKeys = new WeakMap<Shape, readonly string[]>();

/** The branches of a union, or the shape itself. */
export function alternatives(shape: Shape): Shape[] {
  if (Array.isArray(shape.type)) return shape.type.map((type) => ({ ...shape, type }));
  return (shape.anyOf ?? shape.oneOf)?.flatMap(alternatives) ?? [shape];
}

export function allows(shape: Shape, type: string): boolean {
  return alternatives(shape).some((branch) => branch.type === type);
}

export function choicesOf(shape: Shape): unknown[] {
  return alternatives(shape).flatMap((branch) => branch.enum ?? ('const' in branch ? [branch.const] : []));
}

/** The keys of a section; for a union, those of all its branches. */
export function keysOf(shape: Shape): readonly string[] {
  if (!knownKeys.has(shape))
    knownKeys.set(shape, [...new Set(alternatives(shape).flatMap((branch) => Object.keys(branch.properties ?? {})))]);
  return knownKeys.get(shape)!;
}

/** Whether the keys and values inside are the user's own, as in `programSettings`. */
export function isFreeForm(shape: Shape): boolean {
  return shape === ANYTHING || typeof shape.additionalProperties === 'object';
}

export function childOf(shape: Shape, key: string | number): Shape | undefined {
  if (shape === ANYTHING || (isFreeForm(shape) && typeof key === 'string')) return ANYTHING;
  const children = alternatives(shape).flatMap(({ properties = {}, prefixItems, items }) => {
    if (typeof key === 'string') return Object.hasOwn(properties, key) ? [properties[key]!] : [];
    return prefixItems?.[key] ?? (typeof items === 'object' ? items : []);
  });
  return children.length > 1 ? { ...children[0], anyOf: children } : children[0];
}

export function shapeAt(path: KeyPath): Shape | undefined {
  return path.reduce<Shape | undefined>((shape, key) => shape && childOf(shape, key), scenarioShape);
}

/** What a shape accepts, in words: "a whole number from 1 to 32". */
export function allowedBy(shape: Shape): string {
  return [...new Set(alternatives(shape).map(allowedByBranch))].join(', or ');
}

function allowedByBranch(shape: Shape): string {
  const choices = choicesOf(shape);
  if (choices.length > 0) return choices.length === 1 ? String(choices[0]) : `one of ${choices.join(', ')}`;
  switch (shape.type) {
    case 'integer':
      return `a whole number${numberRange(shape)}`;
    case 'number':
      return `a number${numberRange(shape)}`;
    case 'boolean':
      return 'true or false';
    case 'null':
      return 'null';
    case 'string':
      return `text${countRange(shape.minLength, shape.maxLength, 'characters')}`;
    case 'object':
      return isFreeForm(shape) ? 'a section with any keys' : `a section with the keys ${keysOf(shape).join(', ')}`;
    case 'array': {
      const { prefixItems, items, minItems, maxItems } = shape;
      const list = prefixItems ? ` of ${prefixItems.length} items` : countRange(minItems, maxItems, 'items');
      const item = prefixItems ? { anyOf: prefixItems } : items;
      return `a list${list}${typeof item === 'object' ? `, each ${allowedBy(item)}` : ''}`;
    }
    default:
      return 'any value';
  }
}

function numberRange({ minimum, exclusiveMinimum, maximum }: Shape): string {
  const upper = maximum === undefined ? '' : ` to ${grouped(maximum)}`;
  if (minimum !== undefined) return ` from ${grouped(minimum)}${upper}`;
  return `${exclusiveMinimum === undefined ? '' : ` above ${grouped(exclusiveMinimum)}`}${upper && ` up${upper}`}`;
}

function countRange(least: number | undefined, most: number | undefined, things: string): string {
  if (most === undefined) return least ? ` of ${least} or more ${things}` : '';
  return ` of ${least ? least : 'up'} to ${grouped(most)} ${things}`;
}

function grouped(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: 12 });
}
