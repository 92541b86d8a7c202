import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Failure, failure, messageOf, SmsError } from '../../common/errors';
import type { ClockReading } from '../engine/clock-watch';
import { packArguments } from '../engine/raw-json';
import type { Notice, Reply, Request } from './protocol';

/** Threads that serve no store. A deploy takes up the same one again, because ending one can crash libsql. */
const idle: StoreThread[] = [];

/** Passes requests to a worker thread that owns a store's file. */
export class StoreThread {
  private readonly worker = new Worker(join(__dirname, 'worker.js'), { execArgv: [] });
  /** Oldest first. A busy Map would keep its deleted entries, and their results, alive until a full collection. */
  private readonly pending: { id: number; resolve(result: unknown): void; reject(error: Error): void }[] = [];
  private requests: Request[] = [];
  private lastId = 0;
  private ended?: Failure;
  private hear?: (notice: Notice) => void;

  private constructor() {
    let cause = '';
    this.worker.on('message', (replies: string | Reply[]) =>
      this.receive(typeof replies === 'string' ? (JSON.parse(replies) as Reply[]) : replies),
    );
    this.worker.on('error', (error) => (cause = messageOf(error)));
    this.worker.once('exit', (code) => this.end(cause || `exit code ${code}`));
  }

  /** Gives a thread for the caller's sole use, until `release`. */
  static take(hear: (notice: Notice) => void): StoreThread {
    const thread = idle.pop() ?? new StoreThread();
    thread.hear = hear;
    thread.worker.ref();
    return thread;
  }

  ask(name: Request[1], args: unknown[]): Promise<unknown> {
    if (this.ended) return Promise.reject(SmsError.from(this.ended));
    const id = ++this.lastId;
    const sent = args.every((arg) => typeof arg === 'string') ? args : packArguments(name, args);
    // Requests that are made together travel together, and so share a commit.
    if (this.requests.length === 0) queueMicrotask(() => this.post());
    this.requests.push([id, name, sent]);
    return new Promise((resolve, reject) => this.pending.push({ id, resolve, reject }));
  }

  /**
   * Closes the thread's store, and leaves the thread idle, in which state it keeps no process alive.
   * Gives the store's last reading of the clock.
   */
  async release(): Promise<ClockReading | undefined> {
    try {
      const reading = (await this.ask('close', [])) as ClockReading | undefined;
      this.hear = undefined;
      this.worker.unref();
      idle.push(this);
      return reading;
    } catch {
      // The thread's end frees the file too.
      this.hear = undefined;
      await this.worker.terminate();
      return undefined;
    }
  }

  private post(): void {
    this.worker.postMessage(this.requests);
    this.requests = [];
  }

  private receive(replies: Reply[]): void {
    for (const reply of replies) {
      if (!('id' in reply)) {
        this.hear?.(reply);
        continue;
      }
      const index = this.pending.findIndex(({ id }) => id === reply.id);
      const [caller] = index < 0 ? [] : this.pending.splice(index, 1);
      if (reply.error) caller?.reject(SmsError.from(reply.error));
      else caller?.resolve(reply.result);
    }
  }

  private end(cause: string): void {
    this.ended = failure(
      'store',
      `The SMS store's thread ended (${cause}). It is started again; report this if it recurs.`,
    );
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    this.hear?.({ unusable: this.ended });
    for (const { reject } of this.pending.splice(0)) reject(SmsError.from(this.ended));
  }
}
