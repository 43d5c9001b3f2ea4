import { fromSeconds } from '../../../time.ts';
import type { AccessMode, Attempt } from './access-mode.ts';

const FULL_CIRCLE = 2 * Math.PI;
/** Angles travel as whole numbers, in this many steps to the full circle. */
const STEPS = 0x10000;

/** The query's `sector` field: the asker's position in centimetres, then the start and width. */
export function sectorOnAir(position: number[], { start, width }: NonNullable<Attempt['sector']>): number[] {
  return [...position, Math.floor((start / FULL_CIRCLE) * STEPS) % STEPS, Math.ceil((width / FULL_CIRCLE) * STEPS)];
}

export function describeSector({ start, width }: NonNullable<Attempt['sector']>): string {
  const degrees = (angle: number): number => Math.round((angle / FULL_CIRCLE) * 360) % 360;
  return `${degrees(start)}° to ${degrees(start + width)}°`;
}

/** Scanning: the query spreads within one sector at a time, turning from a random bearing. */
export const scanning: AccessMode = {
  code: 3,
  needs: 'position',
  plan(step, { attempts, sectors, sectorTimeout, maxHops }, bearing) {
    if (step >= attempts * sectors) return null;
    const width = FULL_CIRCLE / sectors;
    const start = (bearing + (step % sectors) * width) % FULL_CIRCLE;
    return { maxHops, timeout: fromSeconds(sectorTimeout), sector: { start, width } };
  },
  screen({ sector }, position) {
    if (sector === null) return null;
    if (position === null) return 'no-position';
    const [x, y, start, width] = sector as [number, number, number, number];
    const bearing = (Math.atan2(position.y - y / 100, position.x - x / 100) / FULL_CIRCLE) * STEPS;
    return (bearing - start + 2 * STEPS) % STEPS < width ? null : 'outside-sector';
  },
  answer: () => 'reply',
};
