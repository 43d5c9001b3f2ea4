/** The count at which each replica serves s_R queries in τ: Nλτ / (λτ + s_R). */
export function targetReplicas(nodes: number, rate: number, storageTime: number, referenceLoad: number): number {
  return (nodes * rate * storageTime) / (rate * storageTime + referenceLoad);
}
