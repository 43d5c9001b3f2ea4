/** The local HTTP API, on loopback and behind a token. See docs/api.md. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { MAX_NAMES } from '../../src/protocol/ports/listings.ts';
import type { RequestOptions } from '../../src/protocol/search/request.ts';
import { Failure, messageOf, UsageError } from '../../src/text/errors.ts';
import { decimal } from '../../src/text/format.ts';
import { type Duration, fromSeconds, toSeconds } from '../../src/time.ts';
import { MAX_ITEM_BYTES } from '../../src/wire/limits.ts';
import { type Agent, CatalogueRefusal } from '../agent.ts';
import { RequestFailed, type Sink } from '../delivery.ts';
import { NotStored, TooLarge } from '../store/intake.ts';
import { listingAfter } from './listing.ts';
import { checkedName } from './names.ts';
import { bearsToken } from './token.ts';

/** Each route's methods, with the parameters that they take. A route that ends in a slash is followed by a name. */
const ROUTES: Record<string, Record<string, string[]>> = {
  '/v1/status': { GET: [] },
  '/v1/requests': { GET: [] },
  '/v1/list': { GET: ['prefix', 'since', 'wait'] },
  '/v1/items/': { GET: ['wait', 'keep'], PUT: ['validFor'], DELETE: [] },
  '/v1/spares/': { GET: ['wait'] },
  '/v1/withdrawals/': { POST: [] },
};
const MAX_CONNECTIONS = 128;
/** Nothing else has a time limit: a body may be gigabytes from a slow pipe, and a download may take hours. */
const HEADERS_TIMEOUT_MS = 10_000;
export const MAX_VALIDITY_SECONDS = 1e9;
const MAX_WAIT_SECONDS = 1e9;

const FAILURES: Record<RequestFailed['reason'], [status: number, explanation: string]> = {
  'no-reply': [404, 'no device in reach has it'],
  withdrawn: [404, 'it has been withdrawn'],
  'no-position': [503, 'scanning needs a position, and this agent has none'],
  'transfer-stalled': [504, 'a device has it, but the transfer stalled'],
  'origin-failed': [502, 'no device in reach has it, and the origin did not supply it'],
  busy: [503, 'too many requests or downloads are under way'],
  'no-room': [507, 'a device has it, but it cannot be stored here'],
  unreadable: [500, "this agent's copy cannot be read"],
  cancelled: [503, 'the request was cancelled'],
  crashed: [503, 'the agent stopped'],
};

const CATALOGUE_REFUSALS: Record<CatalogueRefusal['reason'], [status: number, explanation: string]> = {
  'no-catalogue': [
    409,
    "this agent runs one of the paper's modes, which keep no catalogue. Start it with --mode ring.",
  ],
  'catalogue-full': [
    507,
    `the catalogue is full: it has ${decimal(MAX_NAMES)} names, withdrawn ones included. Only a name that it lists can be used.`,
  ],
};

class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Null for an error that nobody expected. */
function refusalFor(error: unknown): Refusal | null {
  if (error instanceof NotStored) return new Refusal(507, 'not-stored', `it could not be stored: ${error.message}`);
  if (error instanceof TooLarge)
    return new Refusal(413, 'too-large', `an item may have at most ${MAX_ITEM_BYTES} bytes (4 GiB)`);
  if (error instanceof CatalogueRefusal) {
    const [status, explanation] = CATALOGUE_REFUSALS[error.reason];
    return new Refusal(status, error.reason, explanation);
  }
  if (!(error instanceof RequestFailed)) return error instanceof Refusal ? error : null;
  const [status, explanation] = FAILURES[error.reason];
  return new Refusal(status, error.reason, error.detail === '' ? explanation : `${explanation}: ${error.detail}`);
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
}

function nameIn(encoded: string): string {
  try {
    return checkedName(decodeURIComponent(encoded));
  } catch (error) {
    throw new Refusal(
      400,
      'bad-name',
      error instanceof UsageError ? error.message : 'the name is not percent-encoded UTF-8',
    );
  }
}

/** A misspelt parameter, or a bare `?` in a name, would otherwise publish something other than was meant. */
function checkedQuery(text: string | undefined, allowed: string[]): URLSearchParams {
  const query = new URLSearchParams(text);
  if ([...query.keys()].every((key) => allowed.includes(key))) return query;
  const takes = allowed.length === 0 ? 'no parameter' : `only ${allowed.join(' and ')}`;
  throw new Refusal(400, 'bad-query', `this request takes ${takes}; write ? in a name as %3F`);
}

function waitIn(query: URLSearchParams): Duration {
  const given = query.get('wait') ?? '0';
  if (given.trim() !== '' && Number(given) >= 0 && Number(given) <= MAX_WAIT_SECONDS) return fromSeconds(Number(given));
  throw new Refusal(400, 'bad-query', `wait must be from 0 to ${MAX_WAIT_SECONDS} seconds`);
}

function keepIn(query: URLSearchParams): boolean {
  const given = query.get('keep') ?? 'false';
  if (given === 'true' || given === 'false') return given === 'true';
  throw new Refusal(400, 'bad-query', 'keep must be true or false');
}

function validityIn(query: URLSearchParams): Duration | null {
  const given = query.get('validFor');
  if (given === null) return null;
  if (Number(given) >= 1 && Number(given) <= MAX_VALIDITY_SECONDS) return fromSeconds(Number(given));
  throw new Refusal(400, 'bad-validity', `validFor must be from 1 to ${MAX_VALIDITY_SECONDS} seconds`);
}

export class ApiServer {
  private readonly server: Server;

  constructor(
    private readonly agent: Agent,
    private readonly token: string,
    logger: Logger,
  ) {
    this.server = createServer({ requestTimeout: 0, headersTimeout: HEADERS_TIMEOUT_MS }, (request, response) => {
      response.setHeader('x-content-type-options', 'nosniff').setHeader('cache-control', 'no-store');
      this.route(request, response).catch((error: unknown) => {
        const refusal = refusalFor(error);
        if (refusal === null && !request.socket.destroyed) logger.error({ err: error }, 'an API request failed');
        // Once content has begun, only a body that ends short can tell of a failure.
        if (response.headersSent) return void response.destroy();
        const { status, code, message } = refusal ?? new Refusal(500, 'internal', messageOf(error));
        if (status === 401) response.setHeader('www-authenticate', 'Bearer');
        // A client that is still sending would never get as far as reading the answer.
        request.resume();
        sendJson(response, status, { error: code, message });
      });
    });
    this.server.maxConnections = MAX_CONNECTIONS;
  }

  /** Returns the port. */
  async listen(port: number): Promise<number> {
    await once(this.server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
      throw new Failure(`cannot open the API: ${messageOf(error)}. Choose another --api-port.`);
    });
    return (this.server.address() as { port: number }).port;
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!bearsToken(request, this.token)) {
      throw new Refusal(
        401,
        'unauthorised',
        "send the header 'Authorization: Bearer TOKEN', with the token from the data folder",
      );
    }
    // Not parsed as a URL, which would treat dots in a name as steps in a path.
    const [path = '', search] = (request.url ?? '').split(/\?(.*)/);
    const { method = '' } = request;
    const routes = Object.keys(ROUTES);
    const route = routes.find((each) => (each.endsWith('/') ? path.startsWith(each) : path === each));
    if (route === undefined)
      throw new Refusal(404, 'no-such-route', `the routes are ${routes.join(', ').replace(/\/(?=,|$)/g, '/NAME')}`);
    const allowed = Object.keys(ROUTES[route]!);
    if (!allowed.includes(method)) {
      response.setHeader('allow', allowed.join(', '));
      throw new Refusal(405, 'bad-method', `this route takes ${allowed.join(', ')}`);
    }
    const query = checkedQuery(search, ROUTES[route]![method]!);
    if (route === '/v1/status') return sendJson(response, 200, await this.agent.freshStatus());
    if (route === '/v1/requests') return sendJson(response, 200, { requests: this.agent.live.node.openRequests });
    if (route === '/v1/list') return this.list(query, response);
    const name = nameIn(path.slice(route.length));
    if (route === '/v1/withdrawals/') sendJson(response, 200, { name, ...(await this.agent.withdraw(name)) });
    else if (route === '/v1/spares/') await this.spare(name, waitIn(query), response);
    else if (method === 'GET') await this.get(name, { wait: waitIn(query), keep: keepIn(query) }, response);
    else if (method === 'PUT') sendJson(response, 200, await this.publish(name, validityIn(query), request));
    else if (await this.agent.remove(name)) response.writeHead(204).end();
    else throw new Refusal(404, 'not-held', 'this agent holds no copy of it');
  }

  private async list(query: URLSearchParams, response: ServerResponse): Promise<void> {
    const closed = new AbortController();
    response.once('close', () => closed.abort());
    const prefix = (query.get('prefix') ?? '').normalize('NFC');
    const waitMs = 1000 * toSeconds(waitIn(query));
    const listing = await listingAfter(this.agent, prefix, query.get('since'), waitMs, closed.signal);
    if (listing === null) response.writeHead(204).end();
    else sendJson(response, 200, listing);
  }

  private async spare(name: string, wait: Duration, response: ServerResponse): Promise<void> {
    const closed = new AbortController();
    response.once('close', () => closed.abort());
    const spare = await this.agent.spareOf(name, wait, closed.signal);
    if (spare === null)
      throw new Refusal(404, 'not-held', 'it is not pinned here; it may have been replaced, withdrawn or removed');
    sendJson(response, 200, spare);
  }

  private async get(name: string, options: RequestOptions, response: ServerResponse): Promise<void> {
    const closed = new AbortController();
    // A write to a connection that has closed may never call back.
    let interrupt: (error: Error) => void = () => {};
    response.once('close', () => {
      closed.abort();
      interrupt(new RequestFailed('cancelled'));
    });
    const write: Sink = (item, data) =>
      new Promise((resolve, reject) => {
        if (closed.signal.aborted) throw new RequestFailed('cancelled');
        if (!response.headersSent) {
          response.writeHead(200, {
            'content-type': 'application/octet-stream',
            'content-length': item.size,
            'driftcast-version': item.version,
            'driftcast-sha256': Buffer.from(item.hash).toString('hex'),
          });
        }
        interrupt = reject;
        response.write(data, (error) => (error ? reject(new RequestFailed('cancelled')) : resolve()));
      });
    await this.agent.get(name, write, closed.signal, options);
    response.end();
  }

  private async publish(name: string, validFor: Duration | null, request: IncomingMessage): Promise<object> {
    const length = request.headers['content-length'];
    if (Number(length) > MAX_ITEM_BYTES) throw new TooLarge();
    const source = request.iterator({ destroyOnReturn: false });
    const item = await this.agent.publish(name, source, length === undefined ? null : Number(length), validFor);
    return { name, version: item.version, size: item.size, sha256: Buffer.from(item.hash).toString('hex') };
  }
}
