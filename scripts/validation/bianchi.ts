/** Bianchi's model of the saturated DCF (IEEE JSAC 18(3), 2000), for basic access with a retry limit. Times in µs. */

// Stated apart from the channel's own constants, so that a wrong one there shows as a difference.
const SLOT = 20;
const WINDOWS = [32, 64, 128, 256, 512, 1024, 1024];
const DATA = 966;
const SUCCESS = DATA + 10 + 304 + 50;
const COLLISION = DATA + 50;

/** τ: the chance that a station sends in a slot, if each attempt collides with chance p. */
function sendingChance(collides: number): number {
  const attempts = WINDOWS.reduce((sum, _, stage) => sum + collides ** stage, 0);
  return attempts / WINDOWS.reduce((sum, window, stage) => sum + (collides ** stage * (window + 1)) / 2, 0);
}

/** Frames of 1,000 bytes delivered each second, and the percentage of attempts that fail. */
export function bianchi(senders: number): { received: number; failedShare: number } {
  let low = 0;
  let high = 1;
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (1 - (1 - sendingChance(middle)) ** (senders - 1) > middle) low = middle;
    else high = middle;
  }
  const sends = sendingChance(low);
  const idle = (1 - sends) ** senders;
  const success = senders * sends * (1 - sends) ** (senders - 1);
  const meanSlot = idle * SLOT + success * SUCCESS + (1 - idle - success) * COLLISION;
  return { received: (1e6 * success) / meanSlot, failedShare: 100 * low };
}
