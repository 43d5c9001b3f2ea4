/** Jain's index: 1 if all the shares are equal, 1/n if one has everything. Null if nobody has anything. */
export function jainIndex(shares: Iterable<number>): number | null {
  let [count, sum, squares] = [0, 0, 0];
  for (const share of shares) {
    count++;
    sum += share;
    squares += share * share;
  }
  return squares === 0 ? null : (sum * sum) / (count * squares);
}
