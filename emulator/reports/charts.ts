/** Charts as SVG files that stand alone. Only commands that draw should import this: Plot is slow to load. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { printable } from '../../src/text.ts';
import { COLOURS, DASHES, LETTER_WIDTH, type Look, legend, lookOf, markerAt, ROW_HEIGHT } from './legend.ts';
import { escaped } from './markup.ts';

export interface Axes {
  title: string;
  x: string;
  y: string;
  logX?: boolean;
  logY?: boolean;
  yDomain?: [number, number];
  rules?: { y: number; label: string }[];
}

export interface Curve {
  label: string;
  /** `low` and `high` make a band, or error bars with `markers`. NaN means none. */
  points: { x: number; y: number; low?: number; high?: number }[];
  dashed?: boolean;
  markers?: boolean;
}

export interface Box {
  label: string;
  low: number;
  p25: number;
  p50: number;
  p75: number;
  high: number;
  mean?: number;
}

type Point = Required<Curve['points'][number]>;

const WIDTH = 640;
const PLOT_HEIGHT = 264;
const LEFT = 68;
const RIGHT = 24;
const TITLE_HEIGHT = 34;
const AXIS_HEIGHT = 46;
/** A curve without markers still gets a few, or it could not be told from the others in grey. */
const SPARSE_MARKERS = 6;
const TICKS = 7;

const { document } = parseHTML('<!doctype html><html><body></body></html>');

function tickText(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 6 });
}

/** NaN for what a scale cannot show, which Plot leaves out. */
function drawable(value: number | undefined, isLog: boolean | undefined): number {
  return value !== undefined && Number.isFinite(value) && (!isLog || value > 0) ? value : Number.NaN;
}

function extent(values: number[], isLog: boolean | undefined): [number, number] {
  const known = values.filter((value) => !Number.isNaN(drawable(value, isLog)));
  if (known.length === 0) return isLog ? [1, 10] : [0, 1];
  const least = known.reduce((one, other) => Math.min(one, other));
  const most = known.reduce((one, other) => Math.max(one, other));
  if (least < most) return [least, most];
  return isLog ? [least / 2, most * 2] : [least, least + 1];
}

/** Powers of ten, with 2 and 5 between them where there is room. */
function logTicks([least, most]: [number, number]): number[] | undefined {
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(least)); power <= Math.log10(most); power++) {
    for (const step of most / least > 1000 ? [1] : [1, 2, 5]) ticks.push(Number(`${step}e${power}`));
  }
  const inside = ticks.filter((tick) => tick >= least && tick <= most);
  return inside.length > 1 ? inside : undefined;
}

function numberScale(domain: [number, number], isLog: boolean | undefined): Plot.ScaleOptions {
  const ticks = (isLog ? logTicks(domain) : undefined) ?? TICKS;
  return { type: isLog ? 'log' : 'linear', domain, ticks, tickFormat: tickText };
}

interface Drawing {
  x: Plot.ScaleOptions;
  /** All that the y axis must have room for. */
  heights: number[];
  marks: Plot.Markish[];
  looks: Look[];
  markers: { look: Look; x: number; y: number }[];
  /** Extra room under the x axis. */
  below?: number;
}

function draw(axes: Axes, { x, heights, marks, looks, markers, below = 0 }: Drawing): string {
  const rules = (axes.rules ?? []).filter(({ y }) => !Number.isNaN(drawable(y, axes.logY)));
  const domain = axes.yDomain ?? extent([0, ...heights, ...rules.map(({ y }) => y)], axes.logY);
  const key = legend(looks, LEFT, WIDTH - RIGHT, TITLE_HEIGHT + 6);
  const top = TITLE_HEIGHT + key.rows * ROW_HEIGHT + 4;
  const height = top + PLOT_HEIGHT + below + AXIS_HEIGHT;
  const plot = Plot.plot({
    document,
    width: WIDTH,
    height,
    marginTop: top,
    marginBottom: below + AXIS_HEIGHT,
    marginLeft: LEFT,
    marginRight: RIGHT,
    x: { ...x, label: null },
    y: {
      ...numberScale(domain, axes.logY),
      nice: !axes.yDomain && !axes.logY && TICKS,
      clamp: true,
      insetTop: 8,
      insetBottom: axes.logY ? 8 : 0,
      grid: true,
      label: null,
    },
    marks: [
      Plot.frame({ stroke: '#444' }),
      ...marks,
      Plot.ruleY(rules, { y: 'y', stroke: '#444', strokeDasharray: '2,3' }),
      Plot.text(rules, {
        y: 'y',
        text: ({ label }) => printable(label),
        frameAnchor: 'right',
        dx: -5,
        dy: -8,
        fill: '#000',
        stroke: '#fff',
      }),
    ],
  });
  const [toX, toY] = [plot.scale('x')!, plot.scale('y')!];
  plot.querySelector('style')?.remove();
  const title = escaped(axes.title);
  const titleSize = Math.min(14, (1.65 * WIDTH) / axes.title.length);
  const middle = (LEFT + WIDTH - RIGHT) / 2;
  const body = [
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...[...plot.children].map((child) => child.outerHTML),
    ...markers.map((marker) => markerAt(marker.look, toX.apply(marker.x), toY.apply(marker.y))),
    key.svg,
    `<text x="${WIDTH / 2}" y="20" font-size="${titleSize}" font-weight="bold">${title}</text>`,
    `<text x="${middle}" y="${height - 10}" font-size="13">${escaped(axes.x)}</text>`,
    `<text transform="translate(16,${top + PLOT_HEIGHT / 2}) rotate(-90)" font-size="13">${escaped(axes.y)}</text>`,
  ].join('');
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  const font = 'font-family="Helvetica, Arial, sans-serif" font-size="12" text-anchor="middle"';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} color="#000" role="img"><title>${title}</title>${compact(body)}</svg>`;
}

/** Rounds coordinates to a tenth of a pixel. */
function compact(svg: string): string {
  return svg.replace(/<[^>]+>/g, (tag) =>
    tag.replace(/ (?:d|transform|[xy][12]?|c[xy]|width|height|font-size)="[^"]*"/g, (attribute) =>
      attribute.replace(/\d+\.\d{2,}(?![\de])/g, (digits) => String(Number(Number(digits).toFixed(1)))),
    ),
  );
}

function curveMarks(points: Point[], { colour, dashed }: Look, hasBars: boolean): Plot.Markish[] {
  const spread = { x: 'x', y1: 'low', y2: 'high' };
  const ranged = points.filter(({ low, high }) => high > low);
  const range = hasBars
    ? Plot.ruleX(ranged, { ...spread, stroke: colour, strokeWidth: 1.2 })
    : Plot.areaY(points, { ...spread, fill: colour, fillOpacity: 0.16 });
  const strokeDasharray = dashed ? DASHES : undefined;
  return [
    ranged.length > 0 ? range : null,
    Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 1.5, strokeDasharray }),
  ];
}

export function lineChart(axes: Axes, curves: Curve[]): string {
  const isCrowded = (dashed: boolean): boolean => curves.filter((curve) => !curve.dashed === !dashed).length > 1;
  const drawn = curves.map(({ label, points: given, dashed = false, markers = false }, index) => {
    const points = given.map(({ x, y, low, high }) => ({
      x: drawable(x, axes.logX),
      y: drawable(y, axes.logY),
      // An interval that reaches below a log axis is drawn from the estimate up.
      low: drawable(axes.logY && low !== undefined && low <= 0 ? y : low, axes.logY),
      high: drawable(high, axes.logY),
    }));
    const known = points.filter(({ x, y }) => !Number.isNaN(x + y));
    const look = lookOf(index, label, dashed, markers || isCrowded(dashed) || known.length === 1);
    const stride = markers ? 1 : Math.ceil(known.length / SPARSE_MARKERS);
    const first = Math.floor((stride * (index + 0.5)) / curves.length);
    const marked = known.filter((_, at) => at % stride === first).map(({ x, y }) => ({ look, x, y }));
    return { points, look, marked, marks: curveMarks(points, look, markers || known.length === 1) };
  });
  const points = drawn.flatMap((curve) => curve.points);
  const xs = points.map(({ x }) => x);
  const x = numberScale(extent(xs, axes.logX), axes.logX);
  // A few settings are best read at their own values, and whole numbers have nothing between them.
  const settings = [...new Set(xs)].filter((value) => !Number.isNaN(value));
  if (settings.length <= TICKS && (axes.logX || settings.every((value) => Number.isInteger(value) && value < 12))) {
    x.ticks = settings;
  }
  return draw(axes, {
    x: { ...x, inset: curves.some(({ markers }) => markers) ? 14 : 0 },
    heights: points.flatMap(({ y, low, high }) => [y, low, high]),
    marks: drawn.flatMap(({ marks }) => marks),
    looks: drawn.map(({ look }) => look).filter(({ label }) => label !== ''),
    markers: drawn.flatMap(({ marked }) => marked),
  });
}

/** Whiskers from `low` to `high`, a box between the quartiles, a bar at the median and a dot at the mean. */
export function boxChart(axes: Axes, boxes: Box[]): string {
  const at = (field: keyof Omit<Box, 'label'>): number[] => boxes.map((box) => drawable(box[field], axes.logY));
  const x = boxes.map((_, index) => index);
  const stroke = COLOURS[0];
  const room = (WIDTH - LEFT - RIGHT) / Math.max(1, boxes.length);
  const inset = Math.max(room * 0.2, (room - 56) / 2);
  const letters = Math.max(4, Math.floor(room / LETTER_WIDTH));
  const labels = boxes.map(
    ({ label }) => printable(label).match(new RegExp(`\\S.{0,${letters - 1}}(?!\\S)|\\S{${letters}}`, 'gu')) ?? [],
  );
  return draw(axes, {
    x: { type: 'band', domain: x, padding: 0, tickFormat: (index: number) => labels[index]!.join('\n') },
    below: 12 * Math.max(0, ...labels.map((lines) => lines.length - 1)),
    heights: [...at('low'), ...at('high'), ...at('p25'), ...at('p75'), ...at('mean')],
    marks: [
      Plot.ruleX(boxes, { x, y1: at('low'), y2: at('high'), stroke }),
      Plot.tickY(boxes, { x, y: at('low'), stroke, inset: room / 4 + inset / 2 }),
      Plot.tickY(boxes, { x, y: at('high'), stroke, inset: room / 4 + inset / 2 }),
      Plot.barY(boxes, {
        x,
        y1: at('p25'),
        y2: at('p75'),
        fill: '#cfe5f2',
        stroke,
        insetLeft: inset,
        insetRight: inset,
      }),
      Plot.tickY(boxes, { x, y: at('p50'), stroke, strokeWidth: 2.5, inset }),
      Plot.dot(boxes, { x, y: at('mean'), fill: '#000', r: 3 }),
    ],
    looks: [],
    markers: [],
  });
}
