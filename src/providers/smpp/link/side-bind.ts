import { failure } from '../../../common/errors';
import type { Role } from './bind';
import type { Connection } from './connection';
import type { Dialer } from './dialer';

const IDLE_MS = 60_000;
const IDLE = failure('unreachable', 'The bind was closed because it was idle. Try again.');

/** A bind for a special purpose. It is opened when needed and closed when idle, since accounts have few binds. */
export class SideBind {
  private opening?: Promise<Connection>;
  private users = 0;
  private idle?: NodeJS.Timeout;

  constructor(
    private readonly dialer: Dialer,
    private readonly role: Role,
  ) {}

  /** Rejects with an SmsError when the bind cannot be made. */
  async use<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    clearTimeout(this.idle);
    const connection = await (this.opening ??= this.open());
    this.users++;
    try {
      return await work(connection);
    } finally {
      clearTimeout(this.idle);
      if (--this.users === 0 && connection.bound) this.idle = setTimeout(() => void connection.close(IDLE), IDLE_MS);
    }
  }

  private open(): Promise<Connection> {
    const opening = this.dialer.open(this.role);
    const forget = (): void => {
      clearTimeout(this.idle);
      this.opening = undefined;
    };
    opening.then((connection) => connection.ending.opened).then(forget, forget);
    return opening;
  }
}
