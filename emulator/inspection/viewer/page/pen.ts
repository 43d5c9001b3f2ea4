import type { Point } from '../../../../src/geometry.ts';
import type { Palette } from './theme.ts';

type Colour = keyof Palette;

/** The map's shapes, in CSS pixels. They gather in one path until `stroke` or `fill` draws them. */
export class Pen {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly palette: Palette,
  ) {
    context.lineCap = 'round';
    context.lineJoin = 'round';
    context.font = '600 12px system-ui, sans-serif';
  }

  opacity(share: number): void {
    this.context.globalAlpha = share;
  }

  line(...points: Point[]): this {
    for (const [index, { x, y }] of points.entries()) {
      if (index === 0) this.context.moveTo(x, y);
      else this.context.lineTo(x, y);
    }
    return this;
  }

  /** Stops short of `to`, so that the node does not hide the head. */
  arrow(from: Point, to: Point): this {
    const angle = Math.atan2(from.y - to.y, from.x - to.x);
    const back = ({ x, y }: Point, length: number, turn = 0): Point => ({
      x: x + length * Math.cos(angle + turn),
      y: y + length * Math.sin(angle + turn),
    });
    const tip = back(to, 5);
    return this.line(from, tip).line(back(tip, 7, 0.5), tip, back(tip, 7, -0.5));
  }

  circle({ x, y }: Point, radius: number): this {
    this.context.moveTo(x + radius, y);
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    return this;
  }

  diamond({ x, y }: Point, radius: number): this {
    this.line({ x: x - radius, y }, { x, y: y - radius }, { x: x + radius, y }, { x, y: y + radius });
    this.context.closePath();
    return this;
  }

  triangle({ x, y }: Point, radius: number): this {
    const [half, base] = [radius * Math.sin(Math.PI / 3), y + radius / 2];
    this.line({ x, y: y - radius }, { x: x + half, y: base }, { x: x - half, y: base });
    this.context.closePath();
    return this;
  }

  square({ x, y }: Point, radius: number): this {
    return this.rectangle({ x: x - radius, y: y - radius }, { x: x + radius, y: y + radius });
  }

  cross({ x, y }: Point, radius: number): this {
    this.line({ x: x - radius, y: y - radius }, { x: x + radius, y: y + radius });
    return this.line({ x: x - radius, y: y + radius }, { x: x + radius, y: y - radius });
  }

  rectangle(corner: Point, opposite: Point): this {
    this.context.rect(corner.x, corner.y, opposite.x - corner.x, opposite.y - corner.y);
    return this;
  }

  stroke(colour: Colour, width: number, dashes: number[] = []): void {
    const { context } = this;
    context.strokeStyle = this.palette[colour];
    context.lineWidth = width;
    context.setLineDash(dashes);
    context.stroke();
    context.beginPath();
  }

  fill(colour: Colour): void {
    this.context.fillStyle = this.palette[colour];
    this.context.fill();
    this.context.beginPath();
  }

  /** With a halo, to stand clear of lines. */
  label(text: string, { x, y }: Point, colour: Colour, align: CanvasTextAlign = 'left'): void {
    const { context, palette } = this;
    context.textAlign = align;
    context.setLineDash([]);
    context.lineWidth = 4;
    context.strokeStyle = palette.surface;
    context.fillStyle = palette[colour];
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}
