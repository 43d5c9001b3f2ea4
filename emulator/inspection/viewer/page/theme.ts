import { byId, element } from './elements.ts';

const COLOURS = [
  'surface',
  'border',
  'text',
  'muted',
  'node',
  'link',
  'good',
  'gray',
  'weak',
  'replica',
  'query',
  'reply',
  'other',
  'loss',
  'zone',
] as const;

export type Palette = Record<(typeof COLOURS)[number], string>;

/** Light or dark: the system's choice, until the reader makes one. */
export class Theme {
  palette!: Palette;
  private readonly system = matchMedia('(prefers-color-scheme: dark)');
  private chosen: 'light' | 'dark' | null = null;

  constructor(private readonly onChange: () => void) {
    this.system.addEventListener('change', () => this.apply());
    this.apply();
  }

  toggle(): void {
    this.chosen = this.name === 'dark' ? 'light' : 'dark';
    this.apply();
  }

  private get name(): 'light' | 'dark' {
    return this.chosen ?? (this.system.matches ? 'dark' : 'light');
  }

  private apply(): void {
    document.documentElement.dataset.theme = this.name;
    byId('theme').textContent = this.name === 'dark' ? 'Light' : 'Dark';
    // A canvas cannot read the style sheet's variables, so an element resolves each.
    const probe = document.body.appendChild(element('span', ''));
    const resolved = COLOURS.map((name) => {
      probe.style.color = `var(--${name})`;
      return [name, getComputedStyle(probe).color];
    });
    probe.remove();
    this.palette = Object.fromEntries(resolved);
    this.onChange();
  }
}
