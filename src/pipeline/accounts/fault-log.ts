import type { Failure } from '../../message/errors';
import type { Log } from '../common/log';

/** Faults that come and go by the minute are logged once in a span: throttling hourly, a daily limit daily. */
const SPAN_MS: Partial<Record<Failure['code'], number>> = { throttled: 3_600_000, daily_limit: 86_400_000 };

/** Logs a provider's fault when it begins and when it ends, never once per message or attempt. */
export class FaultLog {
  private readonly current = new Map<string, Failure['code']>();
  private readonly loggedInSpan = new Map<string, number>();

  update(provider: string, error: Failure | undefined, log: Log): void {
    const before = this.current.get(provider);
    if (before === error?.code) return;
    if (!error) {
      this.current.delete(provider);
      if (before && !SPAN_MS[before]) log.info('The provider works again.');
      return;
    }
    this.current.set(provider, error.code);
    const spanMs = SPAN_MS[error.code];
    if (spanMs) {
      const span = Math.floor(Date.now() / spanMs);
      if (this.loggedInSpan.get(`${provider} ${error.code}`) === span) return;
      this.loggedInSpan.set(`${provider} ${error.code}`, span);
    }
    if (error.permanent) log.error(error.message);
    else log.warn(error.message);
  }

  /** A redeployed node logs its fault afresh. */
  forget(provider: string): void {
    this.current.delete(provider);
  }
}
