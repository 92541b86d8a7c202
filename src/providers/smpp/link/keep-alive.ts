import { Latch, Timeout } from './waiting';

/** Finds a half-open link: writes into one succeed, so only an enquire_link that nothing follows shows it. */
export class KeepAlive {
  /** When the server last sent anything. */
  heardAt = 0;
  /** Nothing more is to be submitted until the server is heard again. */
  suspect = false;
  private readonly silence: Timeout;
  private interval?: NodeJS.Timeout;
  private nextSign?: Latch;

  constructor(
    private readonly timeoutMs: number,
    private readonly enquire: () => void,
    onSilence: () => void,
  ) {
    this.silence = new Timeout(onSilence);
  }

  start(everyMs: number): void {
    this.interval = setInterval(() => this.ask(this.timeoutMs), everyMs);
  }

  stop(): void {
    clearInterval(this.interval);
    this.interval = undefined;
    this.silence.clear();
    this.nextSign?.open();
  }

  heard(): void {
    this.heardAt = performance.now();
    this.suspect = false;
    this.silence.clear();
    this.nextSign?.open();
    this.nextSign = undefined;
  }

  /** Asks for a sign of life. Resolves when one comes, or when the link has ended. */
  probe(): Promise<void> {
    this.ask(this.timeoutMs);
    return (this.nextSign ??= new Latch()).opened;
  }

  /** The server has been silent for a whole time-out. It gets `graceMs` more, and no longer. */
  giveGrace(graceMs: number): void {
    if (this.suspect || !this.interval) return;
    this.suspect = true;
    this.silence.clear();
    this.ask(graceMs);
  }

  private ask(withinMs: number): void {
    this.enquire();
    this.silence.set(withinMs);
  }
}
