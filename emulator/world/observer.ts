import type { NodeEvent } from '../../src/program/mail.ts';
import type { Instant } from '../../src/time.ts';
import type { ChannelObserver } from './channel/frame.ts';
import type { World } from './world.ts';

export type RadioChange = 'crashed' | 'restarted' | 'left' | 'arrived';

/** Watches a run: metrics, logs and captures. Nothing that an observer does feeds back. */
export interface Observer extends ChannelObserver {
  /** An observer may read the world, and schedule its own readings. */
  begin?(world: World): void;
  reported(now: Instant, node: number, event: NodeEvent): void;
  switched(now: Instant, node: number, change: RadioChange): void;
}

export function combineObservers(observers: Observer[]): Observer {
  if (observers.length === 1) return observers[0]!;
  const each =
    <Name extends Exclude<keyof Observer, 'begin' | 'held'>>(name: Name) =>
    (...given: Parameters<Observer[Name]>): void => {
      for (const observer of observers) Reflect.apply(observer[name], observer, given);
    };
  return {
    begin(world) {
      for (const observer of observers) observer.begin?.(world);
    },
    held(...given) {
      for (const observer of observers) observer.held?.(...given);
    },
    transmitted: each('transmitted'),
    received: each('received'),
    lost: each('lost'),
    abandoned: each('abandoned'),
    reported: each('reported'),
    switched: each('switched'),
  };
}
