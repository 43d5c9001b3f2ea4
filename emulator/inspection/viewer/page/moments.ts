/** What the map shows at one time, put together from tiles. */
import type { Point } from '../../../../src/geometry.ts';
import {
  AIR_SECONDS,
  type Air,
  type HeldCopy,
  type Mark,
  SCENE_SECONDS,
  type Scene,
  type Setting,
} from '../answers.ts';
import { Stage } from '../stage.ts';
import type { Playback } from './playback.ts';
import { ask } from './queries.ts';
import { Tiles } from './tiles.ts';

/** A flood is over in about 30 ms, so a frame stays on the map for this much real time. */
const LINGER_SECONDS = 1.2;
const MAX_LINGER_SECONDS = 2;
/** Beyond this, frames would be a blur, and reading them would hold up the map. */
export const MAX_SPEED_WITH_FRAMES = 10;

export interface Moment {
  t: number;
  stage: Stage;
  positions: Point[];
  /** The item in view, or undefined for all, and the copies of it. */
  item: string | undefined;
  copies: HeldCopy[];
  marks: Mark[];
  /** How long a mark takes to fade. */
  linger: number;
  isPartial: boolean;
  /** False while frames are still on their way. */
  isLoaded: boolean;
}

export class Moments {
  private readonly scenes: Tiles<Scene>;
  private readonly air: Tiles<Air>;
  private played: { scene: Scene; stage: Stage; applied: number; t: number } | null = null;

  /** How far back a broadcast that is still held may have come in, up to one tile. */
  private readonly longestHold: number;

  constructor({ radio }: Setting, onLoaded: () => void) {
    this.longestHold = Math.min(AIR_SECONDS, radio.hotspot?.dtim ?? 0);
    this.scenes = new Tiles(SCENE_SECONDS, (tile) => ask('scene', { tile }), onLoaded);
    this.air = new Tiles(AIR_SECONDS, (tile) => ask('air', { tile }), onLoaded);
  }

  /** Null until the scene has come. */
  now({ t, until, pace, speed, isMoving }: Playback, item: string | undefined): Moment | null {
    const scene = this.scenes.at(t, until);
    if (scene === undefined) return null;
    if (isMoving) this.scenes.at(Math.min(until, t + Math.max(SCENE_SECONDS, pace / 20)), until);
    const stage = this.stageAt(scene, t);
    const linger = Math.min(MAX_LINGER_SECONDS, LINGER_SECONDS * (pace || speed));
    const tiles: (Air | undefined)[] = [];
    if (pace <= MAX_SPEED_WITH_FRAMES) {
      const since = Math.max(0, t - linger - this.longestHold);
      for (let index = Math.floor(since / AIR_SECONDS); index * AIR_SECONDS <= t; index++)
        tiles.push(this.air.at(index * AIR_SECONDS, until));
      if (isMoving) this.air.at(Math.min(until, t + AIR_SECONDS), until);
    }
    return {
      t,
      stage,
      positions: stage.positionsAt(t),
      item,
      copies: stage.copies.filter(({ name }) => item === undefined || name === item),
      marks: tiles.flatMap(
        (tile) => tile?.marks.filter((mark) => mark.t <= t && (mark.until ?? mark.t) > t - linger) ?? [],
      ),
      linger,
      isPartial: scene.isPartial || tiles.some((tile) => tile?.isPartial),
      isLoaded: !tiles.includes(undefined),
    };
  }

  private stageAt(scene: Scene, t: number): Stage {
    if (this.played?.scene !== scene || t < this.played.t)
      this.played = { scene, stage: new Stage(scene.start), applied: 0, t };
    const { played } = this;
    played.t = t;
    while ((scene.changes[played.applied]?.t ?? Number.POSITIVE_INFINITY) <= t)
      played.stage.apply(scene.changes[played.applied++]!);
    return played.stage;
  }
}
