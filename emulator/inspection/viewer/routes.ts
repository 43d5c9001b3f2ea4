/** The queries that the server answers, each with the check of its parameters. */
import * as z from 'zod';
import { UsageError } from '../../../src/text/errors.ts';
import { MAX_NAME_BYTES } from '../../../src/wire/limits.ts';
import { airOf } from './air.ts';
import { type Api, REQUEST_ID } from './answers.ts';
import { eventsOfNode, requestsNear, stepFrom } from './nearby.ts';
import type { Replay } from './replay.ts';
import { sceneOf } from './scene.ts';
import { pictureOf } from './story-picture.ts';

export class BadQuery extends UsageError {}

const digits = (pattern: RegExp, rule: string): z.ZodType<number> => z.string().regex(pattern, rule).transform(Number);
const whole = digits(/^\d{1,10}$/, 'expected a whole number');
const t = digits(/^\d{1,10}(\.\d{1,6})?$/, 'expected seconds, to the microsecond');
const request = z.string().regex(REQUEST_ID, 'expected an id such as 17-3');
const item = z.string().min(1).max(MAX_NAME_BYTES);

type Handler<Answer> = (replay: Replay, parameters: URLSearchParams) => Answer;

function route<Query, Answer>(
  schema: z.ZodType<Query>,
  answer: (replay: Replay, query: Query) => Answer,
): Handler<Answer> {
  return (replay, parameters) => {
    const { data, error } = schema.safeParse(Object.fromEntries(parameters));
    if (error === undefined) return answer(replay, data);
    throw new BadQuery(error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
  };
}

const HANDLERS: { [Name in keyof Api]: Handler<Api[Name]['answer']> } = {
  setting: route(z.strictObject({}), ({ setting }) => setting),
  progress: route(z.strictObject({ samples: whole }), (replay, { samples }) => replay.progress(samples)),
  scene: route(z.strictObject({ tile: whole }), ({ logs, until }, { tile }) => sceneOf(logs, tile, until)),
  air: route(z.strictObject({ tile: whole }), ({ logs, until }, { tile }) => airOf(logs, tile, until)),
  requests: route(z.strictObject({ t, list: z.enum(['recent', 'failed']), item: item.optional() }), ({ logs }, query) =>
    requestsNear(logs, query),
  ),
  node: route(z.strictObject({ t, node: whole }), ({ logs }, query) => eventsOfNode(logs, query)),
  story: route(z.strictObject({ request }), ({ logs }, query) => pictureOf(logs, query.request)),
  step: route(
    z.strictObject({ t, direction: z.enum(['next', 'previous']), node: whole.optional(), request: request.optional() }),
    ({ logs }, query) => stepFrom(logs, query),
  ),
};

export const ROUTES = new Map<string, Handler<unknown>>(
  Object.entries(HANDLERS).map(([name, handler]) => [`/api/${name}`, handler]),
);
