import { Timer } from '../../common/clock';
import { SmsError } from '../../common/errors';
import { BackgroundLog } from '../../common/log';
import { PendingWork } from '../../common/pending-work';
import type { LinkControl, LookupResult } from '../../providers/adapter';
import { numberRulesOf } from '../accounts/number-rules';
import type { Close, EditorCaller, QueryRequest } from '../api';
import type { Action } from './action';
import { ACTIONS_BY_NAME, UNLISTED } from './actions';
import { decodeStatus } from './decode';
import { lookUp } from './lookup';
import { usableAccounts } from './names';
import { ANY, readParams } from './params';
import type { Caller, Parts } from './parts';
import { isTrigger } from './payload';
import { idNamesOf, linkOf } from './provider-queries';

/** The sidebar asks every few seconds, so a store that was opened for it stays open this long. */
const LINGER_MS = 10_000;
/** Node-RED gives a node 15 s to close. */
const STOP_LIMIT_MS = 8000;

/** Runs the actions of `actions.ts`, and serves the lookup, decode and bind nodes. */
export class Operations {
  readonly decode = decodeStatus;
  /** The boards run some of the actions too. */
  readonly parts: Parts;

  private readonly linger: Timer;
  private readonly changing = new PendingWork();
  private releaseStore?: Close;
  /** By action. A route may be polled, so the log is not told the same twice running. */
  private readonly lastWarnings = new Map<string, string>();

  constructor(parts: Omit<Parts, 'errors'>) {
    const overview = new BackgroundLog(parts.log, 'Reading the SMS statistics');
    const totals = new BackgroundLog(parts.log, 'Reading the SMS metrics');
    this.parts = { ...parts, errors: { overview, totals } };
    this.linger = new Timer(parts.clock, () => this.stopLingering());
  }

  /** Runs an action for a query node, which holds the store itself. */
  async query(request: QueryRequest): Promise<unknown> {
    const listed = ACTIONS_BY_NAME.get(request.action);
    const entry = listed?.query ? listed : UNLISTED;
    const caller = { ...request, warn: request.warn ?? ((text: string) => this.log(request.action, text)) };
    const isBare = isTrigger(request.payload, entry.permission === 'write', this.parts.clock.now());
    const given = entry.query?.(isBare ? { ...request, payload: {} } : request, this.parts);
    const params = this.read(entry, given, caller);
    return this.seeThrough(entry, () => entry.run?.(this.parts, params, caller));
  }

  /** A stop or a deploy waits for this, since half a cancel would send the other half. */
  async idle(): Promise<void> {
    await this.changing.idle(STOP_LIMIT_MS);
    if (this.changing.isBusy)
      this.parts.log.warn(
        'An action on the SMS outbox was still running when the flows stopped. Check its result, and repeat it.',
      );
  }

  /** Runs an action for its admin route. A download is answered with its text, or with a generator of its pieces. */
  async serve(action: string, given: unknown, editor: EditorCaller): Promise<unknown> {
    const { store, retain } = this.parts;
    const entry = ACTIONS_BY_NAME.get(action);
    const route = entry?.route;
    const run = route?.run ?? entry?.run;
    if (!entry || !route || !run) throw new SmsError('unsupported', `The action "${action}" has no admin route.`);
    const warn = (text: string): void => {
      this.log(action, text);
      editor.warn?.(text);
    };
    const caller = { ...editor, action, warn, isEditor: true as const };
    const params = this.read(entry, given, caller);
    if (route.store === 'peek') this.openIfNeeded();
    if (route.ifClosed && !store.isOpen) return route.ifClosed;
    const release = route.store === 'hold' ? retain() : undefined;
    try {
      return await this.seeThrough(entry, () => run(this.parts, params, caller));
    } finally {
      void release?.();
    }
  }

  /** With an empty `provider`, only the numbering plan answers. */
  lookUp(payload: unknown, country: string, provider: string): AsyncGenerator<LookupResult[]> {
    const account = provider ? this.parts.accounts.mustBeUsable(provider) : undefined;
    const rules = account ? { ...numberRulesOf([account]), ...(country && { country }) } : { country };
    return lookUp(payload, rules, account);
  }

  link(provider: string): LinkControl {
    return linkOf(this.parts.accounts.mustBeUsable(provider));
  }

  private seeThrough({ permission, asksProvider, run }: Action, start: () => unknown): Promise<unknown> {
    const work = Promise.resolve(start());
    if (permission === 'write' && run && !asksProvider) this.changing.track(work);
    return work;
  }

  /** `action()` has held the entry's functions to its table, so what is read by that table fits them. */
  private read({ params, permission, asksProvider, isOpen }: Action, given: unknown, caller: Caller): never {
    const idNames = asksProvider && 'id' in params ? usableAccounts(this.parts).flatMap(idNamesOf) : [];
    const table = { ...Object.fromEntries(idNames.map((name) => [name, ANY])), ...params };
    return readParams(table, given, { ...caller, isStrict: permission === 'write', isOpen }) as never;
  }

  private log(action: string, warning: string): void {
    if (this.lastWarnings.get(action) !== warning) this.parts.log.warn(warning);
    this.lastWarnings.set(action, warning);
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
