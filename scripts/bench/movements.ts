/** Movements in ns-2's format, which ns-3 and the emulator read too. */
import { pointOn, type Track } from '../../emulator/mobility/track.ts';

/** A coordinate for ns-2, which refuses a destination on the border of its grid. */
export function inside(metres: number): string {
  return (metres + 0.5).toFixed(4);
}

export function movementsOf(tracks: Track[], seconds: number): string {
  const lines: string[] = [];
  tracks.forEach((track, node) => {
    const { x, y } = pointOn(track.legAt(0), 0);
    lines.push(`$node_(${node}) set X_ ${inside(x)}`, `$node_(${node}) set Y_ ${inside(y)}`);
    for (let at = 0; at < seconds; at = track.legAt(at).end) {
      const leg = track.legAt(at);
      const speed = Math.hypot(leg.velocityX, leg.velocityY);
      const to = pointOn(leg, leg.end);
      if (speed > 0)
        lines.push(
          `$ns_ at ${at.toFixed(4)} "$node_(${node}) setdest ${inside(to.x)} ${inside(to.y)} ${speed.toFixed(4)}"`,
        );
    }
  });
  return `${lines.join('\n')}\n`;
}
