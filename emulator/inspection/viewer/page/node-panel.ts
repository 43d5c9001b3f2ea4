import { counted, decimal } from '../../../../src/text/format.ts';
import { printable } from '../../../../src/text/printable.ts';
import { type EventRow, type HeldCopy, SEARCH_SECONDS } from '../answers.ts';
import type { Coverage } from '../coverage.ts';
import { byId, element, setText } from './elements.ts';
import { Latest } from './latest.ts';
import { LinkTable } from './link-table.ts';
import type { Moment } from './moments.ts';
import { ask } from './queries.ts';
import { Rows } from './rows.ts';

const FACTS = ['Radio', 'Position', 'In range', 'Holds'] as const;
const COPIES_TOLD = 3;
const NAMES_TOLD = 30;
const TONES: Record<string, 'solved' | 'failed'> = { solved: 'solved', failed: 'failed', lost: 'failed' };

function holdingsText(held: HeldCopy[]): string {
  if (held.length <= COPIES_TOLD)
    return held.map(({ copy, name, since }) => `copy ${copy} of “${name}”, since ${decimal(since, 1)} s`).join('; ');
  const names = held.map(({ name }) => name).sort((one, other) => one.localeCompare(other, 'en', { numeric: true }));
  return `${decimal(held.length)} copies: ${names.slice(0, NAMES_TOLD).join(', ')}${held.length > NAMES_TOLD ? ', …' : ''}`;
}

/** One node's state, its links, and its latest events. */
export class NodePanel {
  private readonly facts = FACTS.map(() => element('dd', ''));
  private readonly links = new LinkTable();
  private readonly rows = new Rows(element('ol', 'rows'));
  private readonly latest = new Latest();

  constructor(
    private readonly node: number,
    private readonly coverage: Coverage,
    private readonly choose: (row: EventRow) => void,
  ) {
    const labelOf = (name: string): string => (name === 'In range' && coverage.isGraded ? 'Neighbours' : name);
    const facts = FACTS.flatMap((name, index) => [element('dt', '', labelOf(name)), this.facts[index]!]);
    for (const holds of facts.slice(-2)) holds.toggleAttribute('data-of-content', true);
    byId('detail').replaceChildren(
      element('h2', '', `Node ${node}`),
      element('dl', '', ...facts),
      this.links.box,
      this.rows.list,
    );
  }

  refresh(moment: Moment, isMoving: boolean): void {
    const { node, rows } = this;
    const { t } = moment;
    const facts = this.factsAt(moment);
    for (const [index, name] of FACTS.entries()) setText(this.facts[index]!, facts?.[name] ?? '–');
    this.links.show(this.coverage.qualitiesOf(node, moment));
    if (isMoving && rows.isInUse) return;
    this.latest.run(String(t), async () => {
      const events = await ask('node', { t, node });
      rows.show(
        events.map((row) => ({
          t: row.t,
          label: row.event,
          tone: TONES[row.event] ?? '',
          text: printable(row.request === null ? row.text : `${row.text} [${row.request}]`),
          choose: () => this.choose(row),
        })),
        `The log has no event of this node in the last ${SEARCH_SECONDS} s.`,
      );
    });
  }

  private radioText(moment: Moment): string {
    const { node, coverage } = this;
    const { accessPoint, radio } = coverage;
    if (moment.stage.off.has(node)) return 'switched off';
    if (accessPoint === null) return 'on';
    if (node === accessPoint) return `the access point; it runs ${radio.hotspot?.agent ? 'an' : 'no'} agent`;
    if (!coverage.offNetwork(moment).includes(node)) return `associated with access point ${accessPoint}`;
    return `off the network: access point ${accessPoint} is ${moment.stage.off.has(accessPoint) ? 'off' : 'out of reach'}`;
  }

  private factsAt(moment: Moment): Record<(typeof FACTS)[number], string> | null {
    const { node, coverage } = this;
    const { stage, positions } = moment;
    const [place, motion] = [positions[node], stage.motion[node]];
    if (place === undefined || motion === undefined) return null;
    const speed = Math.hypot(motion[3], motion[4]);
    const near = coverage.neighboursOf(node, moment);
    const held = stage.copies.filter((copy) => copy.node === node);
    return {
      Radio: this.radioText(moment),
      Position: stage.links
        ? 'none: the trace has only contacts'
        : `x ${decimal(place.x, 1)} m, y ${decimal(place.y, 1)} m; ${speed === 0 ? 'at rest' : `${decimal(speed, 1)} m/s`}`,
      'In range': coverage.isGraded ? counted(near.length, 'node') : near.join(', ') || 'no node',
      Holds: printable(holdingsText(held)) || 'no copy',
    };
  }
}
