import { decimal, percent } from '../../../../src/text/format.ts';
import type { LinkQuality } from '../coverage.ts';
import { element, setText } from './elements.ts';

const HEADINGS = ['Link to', 'Length', 'Signal', 'Broadcasts', 'Unicasts'];
const MEANING = 'The mean signal, and the share of 1,000-byte frames that arrive, each sent once on a quiet channel.';

function cellsOf({ peer, metres, signalDbm, broadcasts, unicasts, unicastMbps }: LinkQuality): string[] {
  const figures = [`${decimal(metres)} m`, `${decimal(signalDbm)} dBm`, percent(broadcasts, 0)];
  return [String(peer), ...figures, `${percent(unicasts, 0)} at ${unicastMbps} Mbit/s`];
}

/** The figures of one node's links. */
export class LinkTable {
  private readonly body = element('tbody', '');
  private readonly head = element('thead', '', element('tr', '', ...HEADINGS.map((text) => element('th', '', text))));
  readonly box = element('div', 'links', element('table', '', this.head, this.body));

  constructor() {
    Object.assign(this.box, { title: MEANING, tabIndex: 0, hidden: true });
  }

  /** Rows are used again, so that the reader's place in the table survives while the nodes move. */
  show(links: LinkQuality[]): void {
    const { body } = this;
    this.box.hidden = links.length === 0;
    while (body.children.length > links.length) body.lastElementChild!.remove();
    for (const [index, link] of links.entries()) {
      const row = body.children[index] ?? body.appendChild(element('tr', '', ...HEADINGS.map(() => element('td', ''))));
      row.className = link.grade;
      for (const [column, text] of cellsOf(link).entries()) setText(row.children[column] as HTMLElement, text);
    }
  }
}
