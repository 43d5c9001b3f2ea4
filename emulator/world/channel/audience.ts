/** Whom a node's frames reach now, and how strongly. */
import type { Field } from '../../mobility/field.ts';
import type { Propagation } from './propagation.ts';

/** Keeping larger audiences would take memory in the square of the nodes. */
const MAX_KEPT = 64;

/** In order of node id. It may be overwritten by the next search. */
export interface Audience {
  count: number;
  nodes: Int32Array;
  strengthsDbm: Float64Array;
  /** The field's `layout` when it was found. */
  layout: number;
}

export class Audiences {
  private readonly found: Audience;
  /** By node. Searching is a quarter of the channel's work, and is needless while all stand still. */
  private readonly kept: (Audience | null)[];

  constructor(
    private readonly field: Field,
    private readonly propagation: Propagation,
  ) {
    const { size } = field;
    this.found = { count: 0, nodes: new Int32Array(size), strengthsDbm: new Float64Array(size), layout: 0 };
    this.kept = new Array(size).fill(null);
  }

  of(node: number): Audience {
    const { layout } = this.field;
    if (layout === null) return this.search(node);
    const kept = this.kept[node];
    if (kept?.layout === layout) return kept;
    const found = this.search(node);
    const { count, nodes, strengthsDbm } = found;
    if (count <= MAX_KEPT)
      this.kept[node] = { count, nodes: nodes.slice(0, count), strengthsDbm: strengthsDbm.slice(0, count), layout };
    return found;
  }

  private search(from: number): Audience {
    const { field, propagation, found } = this;
    const { count, nodes, distances } = field.around(from, propagation.reach);
    const reaches = propagation.reachesFrom?.(from) ?? null;
    let reached = 0;
    for (let index = 0; index < count; index++) {
      const node = nodes[index]!;
      if (reaches !== null && distances[index]! > reaches[node]!) continue;
      const strengthDbm = propagation.signalDbm(from, node, distances[index]!);
      if (strengthDbm < propagation.floorDbm) continue;
      found.nodes[reached] = node;
      found.strengthsDbm[reached++] = strengthDbm;
    }
    found.count = reached;
    return found;
  }
}
