/** The commands' way to the agent that runs on a data folder. */
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Progress } from '../../src/protocol/search/request.ts';
import { Failure, messageOf, UsageError } from '../../src/text/errors.ts';
import type { AgentStatus, SpareStatus } from '../status.ts';
import { DataFolder } from '../store/data-folder.ts';
import type { Listing } from './listing.ts';

/** An agent that was started a moment ago may not have claimed its folder yet; one that has may be reading its records. */
const ABSENT_TIMEOUT_MS = 1500;
const STARTING_TIMEOUT_MS = 60_000;
const STATUS_TIMEOUT_MS = 15_000;

/** `size` is null if it is not known. */
export interface Upload {
  parts: AsyncIterable<Uint8Array>;
  size: number | null;
}

export interface Download {
  version: string;
  size: number;
  sha256: string;
  parts: AsyncIterable<Buffer>;
}

interface CallOptions {
  upload?: Upload;
  timeout?: number;
  signal?: AbortSignal;
}

/** `wait` is in seconds. */
export interface GetOptions {
  wait?: number | undefined;
  keep?: boolean | undefined;
}

export class AgentLost extends Failure {}

/** The agent has answered that it cannot do it. */
export class Refused extends Failure {}

const pathOf = (name: string, route = 'items'): string => `/v1/${route}/${encodeURIComponent(name)}`;

export class ApiClient {
  private constructor(
    private readonly port: number,
    private readonly token: string,
  ) {}

  static async connect(path: string): Promise<ApiClient> {
    const folder = new DataFolder(path);
    for (const start = performance.now(); ; await sleep(50)) {
      const { running } = folder;
      if (running !== null && running.port > 0) return new ApiClient(running.port, folder.token);
      if (performance.now() - start > (running === null ? ABSENT_TIMEOUT_MS : STARTING_TIMEOUT_MS)) {
        throw new Failure(
          `no agent is running on the data folder ${path}. Start one with driftcast-agent run, or name its folder with --data.`,
        );
      }
    }
  }

  status(): Promise<AgentStatus> {
    return this.json('GET', '/v1/status', 'get the status', { timeout: STATUS_TIMEOUT_MS });
  }

  async requests(): Promise<Progress[]> {
    const options = { timeout: STATUS_TIMEOUT_MS };
    return (await this.json<{ requests: Progress[] }>('GET', '/v1/requests', 'get the progress', options)).requests;
  }

  list(prefix: string): Promise<Listing> {
    return this.json('GET', `/v1/list?${new URLSearchParams({ prefix })}`, 'list the names', {});
  }

  /** Null if nothing under the prefix has changed since that revision, or does within `wait` seconds. */
  async listAfter(prefix: string, since: string, wait: number): Promise<Listing | null> {
    const query = new URLSearchParams({ prefix, since, wait: wait.toFixed(3) });
    const body = await this.textOf(await this.call('GET', `/v1/list?${query}`, 'list the names', {}), 'list the names');
    return body === '' ? null : JSON.parse(body);
  }

  publish(name: string, upload: Upload, validFor?: number): Promise<{ version: number; size: number; sha256: string }> {
    const query = validFor === undefined ? '' : `?validFor=${validFor}`;
    return this.json('PUT', pathOf(name) + query, `publish ${JSON.stringify(name)}`, { upload });
  }

  spare(name: string, wait: number): Promise<SpareStatus> {
    return this.json('GET', `${pathOf(name, 'spares')}?wait=${wait}`, `wait for a copy of ${JSON.stringify(name)}`, {});
  }

  withdraw(name: string): Promise<{ version: number; was: 'published' | 'withdrawn' | 'unknown' }> {
    return this.json('POST', pathOf(name, 'withdrawals'), `withdraw ${JSON.stringify(name)}`, {});
  }

  async remove(name: string): Promise<void> {
    (await this.call('DELETE', pathOf(name), `remove ${JSON.stringify(name)}`, {})).resume();
  }

  /** Resolves once the agent has the item. An abort closes the connection, which cancels the request. */
  async get(name: string, signal: AbortSignal, { wait, keep }: GetOptions = {}): Promise<Download> {
    const purpose = `get ${JSON.stringify(name)}`;
    const query = [...(wait ? [`wait=${wait}`] : []), ...(keep ? ['keep=true'] : [])].join('&');
    const response = await this.call('GET', pathOf(name) + (query && `?${query}`), purpose, { signal });
    const { 'driftcast-version': version, 'driftcast-sha256': sha256, 'content-length': size } = response.headers;
    const lost = (error: unknown): Failure => this.lostContact(purpose, error);
    async function* parts(): AsyncIterable<Buffer> {
      try {
        yield* response;
      } catch (error) {
        throw lost(error);
      }
    }
    return { version: String(version), sha256: String(sha256), size: Number(size), parts: parts() };
  }

  private async json<Body>(method: string, path: string, purpose: string, options: CallOptions): Promise<Body> {
    return JSON.parse(await this.textOf(await this.call(method, path, purpose, options), purpose));
  }

  private async call(
    method: string,
    path: string,
    purpose: string,
    { upload, timeout = 0, signal }: CallOptions,
  ): Promise<IncomingMessage> {
    const headers = {
      authorization: `Bearer ${this.token}`,
      // Asked to close, the agent would do so on refusing an upload, and the reset could overtake its answer.
      ...(upload && { connection: 'keep-alive' }),
      ...(typeof upload?.size === 'number' && { 'content-length': upload.size }),
    };
    const call = request({ host: '127.0.0.1', port: this.port, method, path, headers, timeout, signal, agent: false });
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      call
        .on('response', (answer) => resolve(answer.once('end', () => call.destroy())))
        .on('error', reject)
        .on('timeout', () => call.destroy(new Error('it does not answer')));
      if (upload === undefined) call.end();
      else pipeline(upload.parts, call).catch(reject);
    }).catch((error: unknown) => {
      throw signal?.aborted ? signal.reason : error instanceof Failure ? error : this.lostContact(purpose, error);
    });
    const status = response.statusCode ?? 0;
    if (status < 300) return response;
    const body = await this.textOf(response, purpose);
    const cause = response.headers['content-type'] === 'application/json' ? JSON.parse(body).message : `HTTP ${status}`;
    throw new (status === 400 || status === 413 ? UsageError : Refused)(`cannot ${purpose}: ${cause}`);
  }

  private textOf(response: IncomingMessage, purpose: string): Promise<string> {
    return text(response).catch((error: unknown) => {
      throw this.lostContact(purpose, error);
    });
  }

  private lostContact(purpose: string, error: unknown): Failure {
    return new AgentLost(`cannot ${purpose}: lost contact with the agent on port ${this.port} (${messageOf(error)})`);
  }
}
