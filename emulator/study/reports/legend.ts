/** How each curve looks, and the key to it. Plot's own legend is HTML, which a saved SVG would lose. */
import { shortened } from '../../../src/text/shown.ts';
import { escaped } from './markup.ts';

/** Okabe and Ito's palette, without its yellow, with dark and light taking turns. */
export const COLOURS = ['#0072b2', '#e69f00', '#000000', '#009e73', '#d55e00', '#56b4e9', '#cc79a7'];

/** Shapes tell curves apart in grey. There is one fewer than colours, so that pairs repeat late. */
const SHAPES = [
  'M-3.5,0a3.5,3.5 0 1,0 7,0a3.5,3.5 0 1,0 -7,0',
  'M-3,-3h6v6h-6z',
  'M0,-4.5l4,7.5h-8z',
  'M0,-4.5l4,4.5l-4,4.5l-4,-4.5z',
  'M0,4.5l4,-7.5h-8z',
  'M-4,-1.2h2.8v-2.8h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8z',
];

const DASHES = '6,4';
export const ROW_HEIGHT = 17;
/** No font can be measured here, so text is laid out for a wide one at 12 px. */
export const LETTER_WIDTH = 6.8;
const SAMPLE_WIDTH = 26;

export interface Look {
  label: string;
  colour: string;
  dashes?: string;
  shape: string | null;
}

export function lookOf(index: number, label: string, dashed: boolean, marked: boolean): Look {
  const shape = marked ? SHAPES[index % SHAPES.length]! : null;
  return { label, dashes: dashed ? DASHES : undefined, shape, colour: COLOURS[index % COLOURS.length]! };
}

export function markerAt({ shape, colour }: Look, x: number, y: number): string {
  return shape === null ? '' : `<path transform="translate(${x},${y})" d="${shape}" fill="${colour}"/>`;
}

/** Flows the entries into rows between `left` and `right`, the first row being centred on `top`. */
export function legend(looks: Look[], left: number, right: number, top: number): { svg: string; rows: number } {
  let x = left;
  let row = 0;
  const entries = looks.map((look) => {
    const label = shortened(look.label);
    const width = SAMPLE_WIDTH + 5 + label.length * LETTER_WIDTH;
    if (x > left && x + width > right) [x, row] = [left, row + 1];
    const y = top + row * ROW_HEIGHT;
    const dashes = look.dashes ? ` stroke-dasharray="${look.dashes}"` : '';
    const line = `<path d="M${x},${y}h${SAMPLE_WIDTH}" stroke="${look.colour}" stroke-width="1.5"${dashes}/>`;
    const text = `<text x="${x + SAMPLE_WIDTH + 5}" y="${y + 4}">${escaped(label)}</text>`;
    const entry = line + markerAt(look, x + SAMPLE_WIDTH / 2, y) + text;
    x += width + 22;
    return entry;
  });
  return { svg: `<g text-anchor="start">${entries.join('')}</g>`, rows: looks.length === 0 ? 0 : row + 1 };
}
