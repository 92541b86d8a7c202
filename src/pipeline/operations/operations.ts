import { Timer } from '../../common/clock';
import { SmsError } from '../../common/errors';
import { BackgroundLog } from '../../common/log';
import type { LinkControl, LookupResult, QueryParams } from '../../providers/adapter';
import type { Close, EditorCaller, QueryRequest } from '../api';
import { ACTIONS_BY_NAME, UNLISTED } from './actions';
import { decodeStatus } from './decode';
import { lookUp } from './lookup';
import type { Parts } from './parts';
import { linkOf } from './provider-queries';

/** The sidebar asks every few seconds, so a store that was opened for it stays open this long. */
const LINGER_MS = 10_000;

/** Runs the actions of `actions.ts`, and serves the lookup, decode and bind nodes. */
export class Operations {
  readonly decode = decodeStatus;

  private readonly parts: Parts;
  private readonly linger: Timer;
  private releaseStore?: Close;

  constructor(parts: Omit<Parts, 'errors'>) {
    const overview = new BackgroundLog(parts.log, 'Reading the SMS statistics');
    const totals = new BackgroundLog(parts.log, 'Reading the SMS metrics');
    this.parts = { ...parts, errors: { overview, totals } };
    this.linger = new Timer(parts.clock, () => this.stopLingering());
  }

  /** Runs an action for a query node, which holds the store itself. */
  async query(request: QueryRequest): Promise<unknown> {
    const listed = ACTIONS_BY_NAME.get(request.action);
    const { query, run } = listed?.query ? { query: listed.query, run: listed.run } : UNLISTED;
    return run(this.parts, query(request, this.parts), request);
  }

  /** Runs an action for its admin route. A download is answered with its text, or with a generator of its pieces. */
  async serve(action: string, params: QueryParams, caller: EditorCaller): Promise<unknown> {
    const { store, retain } = this.parts;
    const { route, run: ownRun } = ACTIONS_BY_NAME.get(action) ?? {};
    const run = route?.run ?? ownRun;
    if (!route || !run) throw new SmsError('unsupported', `The action "${action}" has no admin route.`);
    if (route.store === 'peek') this.openIfNeeded();
    if (route.ifClosed && !store.isOpen) return route.ifClosed;
    const release = route.store === 'hold' ? retain() : undefined;
    try {
      return await run(this.parts, params, { ...caller, action });
    } finally {
      void release?.();
    }
  }

  /** With an empty `provider`, only the numbering plan answers. */
  lookUp(payload: unknown, country: string, provider: string): AsyncGenerator<LookupResult[]> {
    const account = provider ? this.parts.accounts.mustBeUsable(provider) : undefined;
    return lookUp(payload, country || (account?.settings.country ?? ''), account);
  }

  link(provider: string): LinkControl {
    return linkOf(this.parts.accounts.mustBeUsable(provider));
  }

  /** In safe mode, or with flows stopped or disabled, no node holds the store. */
  private openIfNeeded(): void {
    const { deploy, store, retain } = this.parts;
    if (deploy.mayHideBacklog && (this.releaseStore || !store.isOpen)) {
      this.releaseStore ??= retain();
      this.linger.restart(LINGER_MS);
    }
  }

  private stopLingering(): void {
    void this.releaseStore?.();
    this.releaseStore = undefined;
  }
}
