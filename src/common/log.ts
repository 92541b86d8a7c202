import { messageOf, SmsError } from './errors';

export interface Log {
  info(text: string): void;
  warn(text: string): void;
  error(text: string): void;
}

/** Logs the errors of work that nobody waits for: each once, until the work has succeeded again. */
export class BackgroundLog {
  private readonly logged = new Set<string>();

  /** `what` begins a sentence, as in "Emitting events". */
  constructor(
    private readonly log: Log,
    private readonly what: string,
  ) {}

  readonly failed = (error: unknown): void => {
    const message = messageOf(error);
    // The store logs its own failures, once for all the work that they hold up.
    if ((error instanceof SmsError && error.code === 'store') || this.logged.has(message)) return;
    this.logged.add(message);
    this.log.error(`${this.what} failed (${message}). Report this if it goes on.`);
  };

  succeeded(): void {
    if (this.logged.size > 0) this.logged.clear();
  }
}
