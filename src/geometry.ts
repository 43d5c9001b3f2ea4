/** A position on a plane, in metres. */
export interface Point {
  x: number;
  y: number;
}

export interface Rectangle extends Point {
  width: number;
  height: number;
}

export function distance(a: Point, b: Point): number {
  // Math.hypot is several times slower, and guards against an overflow that cannot happen here.
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

export function contains(zone: Rectangle, point: Point): boolean {
  return point.x >= zone.x && point.x <= zone.x + zone.width && point.y >= zone.y && point.y <= zone.y + zone.height;
}
