const WINDOW = 256;

/** Accepts each counter once, allowing for some reordering. */
export class ReplayWindow {
  private highest = -1;
  private readonly seen = new Uint8Array(WINDOW);

  isNew(counter: number): boolean {
    return counter > this.highest || (counter > this.highest - WINDOW && this.seen[counter % WINDOW] === 0);
  }

  note(counter: number): void {
    for (let skipped = Math.max(this.highest + 1, counter - WINDOW); skipped < counter; skipped++)
      this.seen[skipped % WINDOW] = 0;
    this.highest = Math.max(this.highest, counter);
    this.seen[counter % WINDOW] = 1;
  }
}
