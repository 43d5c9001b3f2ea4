/** Draws who hears whom: all the links faintly, and the chosen node's by their quality. */
import { distance, type Point } from '../../../../src/geometry.ts';
import type { Link } from '../answers.ts';
import type { LinkQuality } from '../coverage.ts';
import type { Pen } from './pen.ts';

/** Width and dashes, so that colour is not the only sign. The last is drawn on top. */
const STROKES: [grade: LinkQuality['grade'], width: number, dashes: number[]][] = [
  ['weak', 1.2, [1, 4]],
  ['gray', 3.5, [6, 8]],
  ['good', 3.5, []],
];
/** Frames run along the links, and must show against them. */
const QUALITY_OPACITY = 0.65;
/** Half the width and the height of a node's id. */
const ID_ROOM = { x: 13, y: 7 };
const ID_OFFSET = 18;

export function drawLinks(pen: Pen, places: Point[], links: Link[], areContacts: boolean): void {
  for (const link of links) pen.line(...link.flatMap((node) => places[node] ?? []));
  // A layout does not show who hears whom, as a map does, so its lines must stand out.
  if (areContacts) pen.stroke('muted', 1.2);
  else pen.stroke('link', 1);
}

export function drawQualities(pen: Pen, places: Point[], node: number, links: LinkQuality[]): void {
  for (const [grade, width, dashes] of STROKES) {
    const ends = links.filter((link) => link.grade === grade).map(({ peer }) => places[peer]!);
    for (const end of ends) pen.line(places[node]!, end);
    pen.opacity(QUALITY_OPACITY);
    pen.stroke(grade, width, dashes);
    pen.opacity(1);
    // Among many lines, a ring shows at which node each one ends.
    for (const end of ends) pen.circle(end, 5.5);
    pen.stroke(grade, width / 2);
  }
}

/** Each id stands past the end of its link. One that would cover the id of a stronger link is left out. */
export function drawPeerIds(pen: Pen, places: Point[], node: number, links: LinkQuality[]): void {
  const taken: Point[] = [];
  for (const { peer } of links) {
    const [from, to] = [places[node]!, places[peer]!];
    const beyond = ID_OFFSET / Math.max(1, distance(from, to));
    const [x, y] = [to.x + (to.x - from.x) * beyond, to.y + (to.y - from.y) * beyond + 4];
    if (taken.some((other) => Math.abs(other.x - x) < 2 * ID_ROOM.x && Math.abs(other.y - y) < 2 * ID_ROOM.y)) continue;
    taken.push({ x, y });
    pen.label(String(peer), { x, y }, 'muted', 'center');
  }
}
