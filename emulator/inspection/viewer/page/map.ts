/** The canvas: its size, and choosing, dragging and zooming by pointer or by key. */
import { distance, type Point } from '../../../../src/geometry.ts';
import type { Setting } from '../answers.ts';
import { boxAround, Camera } from './camera.ts';
import { draw, type Picture } from './drawing.ts';
import { byId } from './elements.ts';
import { showContactLegend } from './legend.ts';
import { Pen } from './pen.ts';
import type { Palette } from './theme.ts';

const PICK_PIXELS = 16;
const DRAG_PIXELS = 4;
const DIRECTIONS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

function cheapest(
  places: Point[],
  costOf: (place: Point) => number,
  limit = Number.POSITIVE_INFINITY,
): number | undefined {
  let best: number | undefined;
  let least = limit;
  for (const [node, place] of places.entries()) {
    const cost = costOf(place);
    if (cost < least) [best, least] = [node, cost];
  }
  return best;
}

export class NetworkMap {
  readonly camera: Camera;
  private readonly canvas = byId<HTMLCanvasElement>('map');
  private shown: Picture | null = null;
  private press: { last: Point; isDrag: boolean } | null = null;

  constructor(
    private readonly setting: Setting,
    private readonly choose: (node: number | undefined) => void,
    private readonly onChange: () => void,
  ) {
    const { canvas } = this;
    this.camera = new Camera(setting.range);
    new ResizeObserver(onChange).observe(canvas);
    canvas.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.press = { last: { x: event.offsetX, y: event.offsetY }, isDrag: false };
    });
    canvas.addEventListener('pointermove', ({ offsetX: x, offsetY: y }) => this.drag({ x, y }));
    canvas.addEventListener('pointerup', ({ offsetX: x, offsetY: y }) => {
      if (this.press?.isDrag === false)
        choose(cheapest(this.places, (place) => distance(place, { x, y }), PICK_PIXELS));
    });
    canvas.addEventListener('lostpointercapture', () => {
      this.press = null;
    });
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      this.camera.zoom(1.2 ** -Math.sign(event.deltaY), { x: event.offsetX, y: event.offsetY });
      onChange();
    };
    canvas.addEventListener('wheel', onWheel, { passive: false });
    canvas.addEventListener('keydown', (event) => {
      const direction = DIRECTIONS[event.key];
      if (direction === undefined || event.altKey) return;
      event.preventDefault();
      this.walk(direction);
    });
  }

  show(picture: Picture, palette: Palette): void {
    const { canvas, camera } = this;
    if (picture.moment.stage.links !== undefined && this.shown?.moment.stage.links === undefined) showContactLegend();
    this.shown = picture;
    // A long trace may stray from the bounds that the server knows.
    camera.world = boxAround(picture.moment.positions, camera.world);
    [camera.width, camera.height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(camera.width * devicePixelRatio);
    canvas.height = Math.round(camera.height * devicePixelRatio);
    const context = canvas.getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    draw(new Pen(context, palette), camera, this.setting, picture);
    // For tests and the benchmark, which must know when a time is on the screen in full.
    const { t, isLoaded, positions } = picture.moment;
    if (isLoaded && positions.length > 0) canvas.dataset.drawn = String(t);
  }

  private get places(): Point[] {
    return this.camera.project(this.shown?.moment.positions ?? []);
  }

  private drag(to: Point): void {
    const { press } = this;
    if (press === null || (!press.isDrag && distance(press.last, to) < DRAG_PIXELS)) return;
    this.camera.move(to.x - press.last.x, to.y - press.last.y);
    this.press = { last: to, isDrag: true };
    this.onChange();
  }

  /** To the nearest node that way, straight ahead by preference; at first, to the one in the middle. */
  private walk(direction: Point): void {
    const { places, camera } = this;
    const from = places[this.shown?.node ?? -1];
    const node = cheapest(places, (place) => {
      if (from === undefined) return distance(place, { x: camera.width / 2, y: camera.height / 2 });
      const [x, y] = [place.x - from.x, place.y - from.y];
      const ahead = x * direction.x + y * direction.y;
      return ahead > 0 ? ahead + 2 * Math.abs(x * direction.y - y * direction.x) : Number.POSITIVE_INFINITY;
    });
    if (node === undefined) return;
    this.shown!.node = node;
    this.choose(node);
  }
}
