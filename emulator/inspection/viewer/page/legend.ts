/** Fits the legend to the run, so that it lists only what the map can show. */
import type { Setting } from '../answers.ts';
import { byId, setText } from './elements.ts';

const entry = (name: string): HTMLElement => byId('legend').querySelector<HTMLElement>(`.${name}`)!;

function remove(...names: string[]): void {
  for (const name of names) byId('legend').querySelector(`.${name}`)?.remove();
}

export function fitLegend({ isProgram, isUnmodified, radio: { hotspot } }: Setting, isGraded: boolean): void {
  if (isProgram) {
    remove('query', 'reply', 'path');
    setText(entry('other'), 'frame');
  }
  if (isUnmodified) remove('replica', 'zone');
  if (!isGraded) remove('good', 'gray', 'weak');
  if (!hotspot?.dtim) remove('held');
  if (hotspot === null) remove('access-point', 'stranded');
  else setText(entry('access-point'), `access point, ${hotspot.agent ? 'with an' : 'no'} agent`);
  if (isGraded) setText(entry('link'), hotspot === null ? 'neighbours' : 'associated');
}

export function showContactLegend(): void {
  setText(entry('link'), 'in contact');
  entry('link').style.setProperty('--link', 'var(--muted)');
  remove('zone', 'good', 'gray', 'weak');
}
