import { useEffect, useMemo, useReducer } from 'preact/hooks';
import { type AnswerOf, type CallError, callIfChanged, errorOf } from './api';
import { followZone, now } from './time';

const POLL_MS = { shown: 1000, hidden: 15_000 };
/** A list that has not been confirmed for this long no longer passes for live. */
const STALE_MS = 5000;
/** One lost request is no lost connection. */
const FAILURES_TO_TELL = 2;

type LiveRoute = 'GET alarms' | 'GET wall';

/** `waking` is the moment after a phone wakes, when what it shows is old and nothing has failed yet. */
export type Link = 'live' | 'waking' | 'lost';

/** Polls the board's state. Unlike a stream, that passes every proxy, and each answer proves the connection. */
export class Live<Route extends LiveRoute> {
  state?: AnswerOf<Route>;
  /** Why the last request failed. */
  error?: CallError;
  /** When the state was last confirmed, by the server's clock. */
  confirmedAt = 0;
  private tag?: string;
  private failures = 0;
  private shownAt = now();
  private serial = 0;
  private timer?: number;

  constructor(
    private readonly route: Route,
    private readonly changed: () => void,
  ) {}

  get link(): Link {
    if (this.failures >= FAILURES_TO_TELL) return 'lost';
    if (Math.abs(now() - this.confirmedAt) < STALE_MS || document.hidden) return 'live';
    return now() - this.shownAt < STALE_MS ? 'waking' : 'lost';
  }

  /** Gives the function that stops it. */
  start(): () => void {
    const wake = (): void => {
      this.shownAt = now();
      this.changed();
      void this.refresh();
    };
    // Ages move on, and a request that hangs must show, also while no answer comes.
    const ticker = setInterval(this.changed, POLL_MS.shown);
    document.addEventListener('visibilitychange', wake);
    wake();
    return () => {
      this.serial++;
      clearInterval(ticker);
      clearTimeout(this.timer);
      document.removeEventListener('visibilitychange', wake);
    };
  }

  /** Asks at once. The answer to an earlier request is then too old to count. */
  async refresh(): Promise<void> {
    const serial = ++this.serial;
    clearTimeout(this.timer);
    try {
      const { answer, tag } = await callIfChanged(this.route, {}, this.tag);
      if (serial !== this.serial) return;
      if (answer) followZone(answer.timeZone);
      Object.assign(this, { state: answer ?? this.state, tag, error: undefined, failures: 0, confirmedAt: now() });
    } catch (cause) {
      if (serial !== this.serial) return;
      this.error = errorOf(cause);
      this.failures++;
    }
    const isRefused = this.error?.code === 'signed_out' || this.error?.code === 'wrong_key';
    if (isRefused) this.state = this.tag = undefined;
    const waitMs = document.hidden || isRefused ? POLL_MS.hidden : POLL_MS.shown;
    this.timer = setTimeout(() => void this.refresh(), waitMs);
    this.changed();
  }
}

export function useLive<Route extends LiveRoute>(route: Route): Live<Route> {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  const live = useMemo(() => new Live(route, () => redraw()), [route]);
  useEffect(() => live.start(), [live]);
  return live;
}
