import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { SmsError } from '../../message/errors';
import type { Backend, BackendListener, OpenBackend, OperationName } from '../backend';
import type { StoreOptions } from '../store';
import { explainSqlite } from './explain';
import { OPENED, type Reply, type Request } from './protocol';

export const openSqlite: OpenBackend = async (options, listener) => {
  const backend = new WorkerBackend(options, listener);
  await backend.opened;
  return backend;
};

/** Passes calls to the worker thread that owns the file. */
class WorkerBackend implements Backend {
  readonly opened: Promise<unknown>;
  private readonly worker: Worker;
  private readonly exited: Promise<void>;
  /** Oldest first. A busy Map would keep its deleted entries, and their results, alive until a full collection. */
  private readonly pending: { id: number; resolve(result: unknown): void; reject(error: Error): void }[] = [];
  private requests: Request[] = [];
  private lastId = OPENED;
  private ended?: SmsError;

  constructor(
    options: StoreOptions,
    private readonly listener: BackendListener,
  ) {
    let cause: unknown = new Error('its thread ended');
    this.worker = new Worker(join(__dirname, 'worker.js'), { workerData: options, execArgv: [] });
    this.worker.on('message', (replies: string | Reply[]) =>
      this.receive(typeof replies === 'string' ? (JSON.parse(replies) as Reply[]) : replies),
    );
    this.worker.on('error', (error) => (cause = error));
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', () => {
        this.ended = SmsError.from(explainSqlite(cause, options.location).error);
        for (const { reject } of this.pending.splice(0)) reject(this.ended);
        listener.lost();
        resolve();
      });
    });
    this.opened = this.answerTo(OPENED).catch(async (error) => {
      // Only the thread's end lets go of the file.
      await this.exited;
      throw error;
    });
  }

  call(name: OperationName, args: unknown[]): Promise<unknown> {
    if (this.ended) return Promise.reject(this.ended);
    this.post([++this.lastId, name, args]);
    return this.answerTo(this.lastId);
  }

  async lead(): Promise<boolean> {
    return true;
  }

  async resign(): Promise<void> {
    // The only instance leads every job.
  }

  close(): Promise<void> {
    this.post([++this.lastId, 'close', []]);
    return this.exited;
  }

  private answerTo(id: number): Promise<unknown> {
    return new Promise((resolve, reject) => this.pending.push({ id, resolve, reject }));
  }

  /** Calls that are made together travel together, and so share a commit. */
  private post(request: Request): void {
    if (this.requests.push(request) > 1) return;
    queueMicrotask(() => {
      this.worker.postMessage(JSON.stringify(this.requests));
      this.requests = [];
    });
  }

  private receive(replies: Reply[]): void {
    for (const reply of replies) {
      if ('signal' in reply) this.listener.signal(reply.signal);
      else if ('unhealthy' in reply) this.listener.health(reply.unhealthy);
      else {
        const index = this.pending.findIndex(({ id }) => id === reply.id);
        const [caller] = index < 0 ? [] : this.pending.splice(index, 1);
        if (reply.error) caller?.reject(SmsError.from(reply.error));
        else caller?.resolve(reply.result);
      }
    }
  }
}
