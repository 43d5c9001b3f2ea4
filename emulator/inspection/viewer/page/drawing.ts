/** Draws one moment, from the ground up. */

import { distance, type Point } from '../../../../src/geometry.ts';
import { decimal } from '../../../../src/text/format.ts';
import type { AttemptPicture, Link, Mark, Setting } from '../answers.ts';
import type { LinkQuality } from '../coverage.ts';
import type { Camera } from './camera.ts';
import { drawLinks, drawPeerIds, drawQualities } from './link-drawing.ts';
import type { Moment } from './moments.ts';
import type { Pen } from './pen.ts';

/** While a node's links are shown, the frames of other nodes fade to this. */
const ASIDE_OPACITY = 0.25;
const SCALE_BAR_PIXELS = 110;
const ROOM_PIXELS = 90;
/** Where the middle of a short label may lie, from its node. */
const CORNERS = [
  [24, -14],
  [-24, -14],
  [24, 14],
  [-24, 14],
] as const;
const LAYERS: Mark['kind'][] = ['query', 'other', 'held', 'loss', 'reply'];

export interface Picture {
  moment: Moment;
  /** The chosen node, or the chosen request's asker. */
  node: number | undefined;
  /** Drawn in place of all other frames. */
  attempt: AttemptPicture | undefined;
  links: Link[];
  /** Of the chosen node's links. */
  qualities: LinkQuality[];
  offNetwork: number[];
}

function drawGround(pen: Pen, camera: Camera, { demand }: Setting, t: number): void {
  const corners = (left: number, bottom: number, right: number, top: number): [Point, Point] =>
    camera.project([
      { x: left, y: bottom },
      { x: right, y: top },
    ]) as [Point, Point];
  const { world } = camera;
  if (world !== null) pen.rectangle(...corners(world.left, world.bottom, world.right, world.top)).stroke('border', 1);
  const zone = demand.findLast(({ from }) => from <= t)?.zone;
  if (zone === undefined) return;
  const box = corners(zone.x, zone.y, zone.x + zone.width, zone.y + zone.height);
  pen.opacity(0.1);
  pen.rectangle(...box).fill('zone');
  pen.opacity(1);
  pen.rectangle(...box).stroke('zone', 1, [5, 4]);
}

/** Only on a disc is the reach a circle. On a hotspot, the one that matters is the access point's. */
function drawDisc(pen: Pen, places: Point[], { radio }: Setting, node: number | undefined, range: number): void {
  const centre = places[radio.hotspot?.accessPoint ?? node ?? -1];
  if (radio.model !== 'disc' || centre === undefined) return;
  pen.opacity(0.07);
  pen.circle(centre, range).fill('text');
  pen.opacity(1);
}

function drawMarks(
  pen: Pen,
  places: Point[],
  marks: Mark[],
  opacityOf: (mark: Mark) => number,
  isStory: boolean,
): void {
  for (const mark of marks.toSorted((a, b) => LAYERS.indexOf(a.kind) - LAYERS.indexOf(b.kind))) {
    const [from, to] = [places[mark.from], places[mark.to]];
    if (from === undefined || to === undefined) continue;
    pen.opacity(opacityOf(mark));
    if (mark.kind === 'reply') pen.arrow(from, to).stroke('reply', 2.6);
    else if (mark.kind === 'held') pen.circle(to, 25).stroke('query', 2, [2, 5]);
    else if (mark.kind !== 'loss') pen.line(from, to).stroke(mark.kind, 1.3);
    else {
      if (isStory) pen.line(from, to).stroke('loss', 1, [2, 4]);
      pen.cross(to, isStory ? 7 : 5.5).stroke('loss', 1.6);
    }
  }
  pen.opacity(1);
}

function drawNodes(pen: Pen, places: Point[], { moment, offNetwork }: Picture, range: number): void {
  const { stage, copies } = moment;
  const radius = Math.min(4, Math.max(1.8, range / 20));
  for (const [node, place] of places.entries()) if (!stage.off.has(node)) pen.circle(place, radius);
  pen.fill('node');
  for (const node of stage.off.keys()) if (places[node]) pen.circle(places[node], radius + 1.5);
  pen.stroke('node', 1);
  const replicas = [...new Set(copies.map(({ node }) => node))].flatMap((node) => places[node] ?? []);
  for (const place of replicas) pen.diamond(place, radius + 5.5);
  pen.fill('surface');
  for (const place of replicas) pen.diamond(place, radius + 4);
  pen.fill('replica');
  for (const node of offNetwork) pen.square(places[node]!, radius + 4);
  pen.stroke('loss', 1.3);
}

/** A frame around the node, whose own sign still says whether it is on and holds a copy. */
function drawAccessPoint(pen: Pen, place: Point | undefined): void {
  if (place === undefined) return;
  pen.triangle(place, 20).fill('surface');
  pen.triangle(place, 20).stroke('text', 2);
}

function drawLabels(pen: Pen, places: Point[], { node, attempt, moment }: Picture): void {
  const labels = new Map<number, string>();
  const replies = attempt?.marks.filter(({ kind }) => kind === 'reply').map(({ from }) => from) ?? [];
  for (const each of [...(attempt?.path ?? []), ...replies]) labels.set(each, String(each));
  if (node !== undefined) labels.set(node, attempt ? `${node} asks` : String(node));
  const diedAt = attempt !== undefined && moment.t >= attempt.until ? attempt.diedAt : null;
  if (diedAt !== null) labels.set(diedAt, `${labels.get(diedAt) ?? diedAt}: died here`);
  const taken = [...labels.keys()].flatMap((each) => places[each] ?? []);
  for (const [each, text] of labels) {
    const place = places[each];
    if (place === undefined) continue;
    const colour = each === diedAt ? 'loss' : 'text';
    if (each === node || each === diedAt) pen.circle(place, 10).stroke(colour, 2);
    // Each label takes the corner furthest from the other labelled nodes and their labels.
    const room = (corner: Point): number =>
      taken.reduce((least, other) => (other === place ? least : Math.min(least, distance(corner, other))), ROOM_PIXELS);
    const corners = CORNERS.map(([x, y]) => ({ x: place.x + x, y: place.y + y }));
    const corner = corners.reduce((best, next) => (room(next) > room(best) ? next : best));
    const side = Math.sign(corner.x - place.x);
    taken.push(corner);
    pen.label(text, { x: place.x + 10 * side, y: corner.y + 4 }, colour, side < 0 ? 'right' : 'left');
  }
}

function drawScale(pen: Pen, { scale, height }: Camera): void {
  const power = 10 ** Math.floor(Math.log10(SCALE_BAR_PIXELS / scale));
  const metres = power * ([5, 2].find((step) => step * power * scale <= SCALE_BAR_PIXELS) ?? 1);
  const [left, right, y] = [12, 12 + metres * scale, height - 9];
  pen.line({ x: left, y: y - 5 }, { x: left, y }, { x: right, y }, { x: right, y: y - 5 }).stroke('muted', 1.5);
  pen.label(`${decimal(metres, metres < 1 ? 2 : 0)} m`, { x: right + 6, y: y + 1 }, 'muted');
}

export function draw(pen: Pen, camera: Camera, setting: Setting, picture: Picture): void {
  const { moment, attempt, node, qualities } = picture;
  const { t, stage, linger } = moment;
  const places = camera.project(moment.positions);
  const range = setting.range * camera.scale;
  const isMap = stage.links === undefined;
  if (isMap) drawGround(pen, camera, setting, t);
  drawLinks(pen, places, picture.links, !isMap);
  if (isMap) drawDisc(pen, places, setting, node, range);
  if (node !== undefined) drawQualities(pen, places, node, qualities);
  if (attempt === undefined) {
    const isAside = ({ from, to }: Mark): boolean => qualities.length > 0 && from !== node && to !== node;
    const freshness = (mark: Mark): number => Math.min(1, 1 - (t - (mark.until ?? mark.t)) / linger);
    drawMarks(pen, places, moment.marks, (mark) => freshness(mark) * (isAside(mark) ? ASIDE_OPACITY : 1), false);
  } else {
    pen.line(...attempt.path.flatMap((each) => places[each] ?? [])).stroke('text', 1.5, [5, 5]);
    const past = attempt.marks.filter((mark) => mark.t <= t);
    drawMarks(pen, places, past, ({ kind }) => (kind === 'query' ? 0.75 : 1), true);
  }
  drawAccessPoint(pen, places[setting.radio.hotspot?.accessPoint ?? -1]);
  drawNodes(pen, places, picture, range);
  if (node !== undefined) drawPeerIds(pen, places, node, qualities);
  drawLabels(pen, places, picture);
  if (isMap) drawScale(pen, camera);
  else pen.label('A graph of contacts, not a map', { x: 12, y: camera.height - 8 }, 'muted');
}
