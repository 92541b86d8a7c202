import { failure, type Failure } from '../../../common/errors';
import type { AdapterContext, BindState, LinkHealth } from '../../adapter';
import type { SmppSettings } from '../definition';
import type { BindType } from '../wire/pdu';
import type { Connection } from './connection';
import type { Dialer } from './dialer';
import { Listeners } from './listeners';
import { Session } from './session';
import { Latch } from './waiting';

const NOT_STARTED = failure('unreachable', 'Not bound yet. Turn on "Bind on deploy", or send "bind" to a bind node.');
const UNBOUND = failure('unreachable', 'The flow has unbound. Send "bind" to a bind node to connect again.');
const CONNECTING = failure('unreachable', 'The bind is still being made. Try again in a moment.');

/** The binds that the settings ask for, seen as one link. */
export class Link {
  readonly stateListeners: Listeners<BindState>;
  private readonly healthListeners: Listeners<LinkHealth>;
  private sessions: Session[] = [];
  /** The sessions that decide whether the link is up: those that send, if any do. */
  private leading: Session[] = [];
  private idleCause = NOT_STARTED;
  private closed: Promise<void> = Promise.resolve();
  /** Opens at the next bind, loss or failed attempt. */
  private change = new Latch();
  private stopped = false;
  private lastHealth = '';
  private lastState: string;
  private readonly warned = new WeakMap<Session, string>();

  constructor(
    private readonly settings: SmppSettings,
    private readonly context: Pick<AdapterContext, 'linkChanged' | 'warn'>,
    private readonly dialer: Dialer,
  ) {
    this.stateListeners = new Listeners((text) => context.warn(text));
    this.healthListeners = new Listeners((text) => context.warn(text));
    this.healthListeners.add((health) => context.linkChanged(health));
    this.lastState = keyOf(this.state());
  }

  start(): void {
    if (this.settings.autoConnect) this.bind();
    else this.publish();
  }

  bind(): void {
    if (this.stopped) return;
    for (const session of this.sessions) session.hurry();
    if (this.running) return;
    const { bindMode, sessions, systemType, reconnectSeconds } = this.settings;
    const types: BindType[] = bindMode === 'pair' ? ['transmitter', 'receiver'] : [bindMode];
    const open = (type: BindType): Session =>
      new Session(
        { type, systemType },
        this.dialer,
        reconnectSeconds,
        (session) => this.onChange(session),
        this.closed,
      );
    this.sessions = types.flatMap((type) => Array.from({ length: sessions }, () => open(type)));
    this.leading = this.sessions.slice(0, sessions);
    this.publish();
  }

  unbind(cause: Failure = UNBOUND): Promise<void> {
    for (const session of this.sessions) session.retire();
    this.sessions = this.leading = [];
    this.idleCause = cause;
    const closed = this.dialer.closeAll(cause);
    this.closed = closed;
    this.publish();
    return closed;
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.unbind(this.dialer.stop());
  }

  /** The bound connection with the least to do. */
  pick(): Connection | undefined {
    let best: Connection | undefined;
    for (const { connection } of this.leading) {
      if (connection?.bound && (!best || connection.window.load < best.window.load)) best = connection;
    }
    return best;
  }

  /** Waits for an attempt that was just asked for. */
  async settled(): Promise<void> {
    while (this.connecting) await this.change.opened;
  }

  /** With no bound connection, cuts the wait before the next attempt short and waits for its result. */
  async retry(): Promise<void> {
    if (this.pick()) return;
    const failures = this.leading.map(({ failure }) => failure);
    for (const session of this.leading) session.hurry();
    while (!this.pick() && this.leading.some(({ failure }, index) => failure === failures[index])) {
      await this.change.opened;
    }
  }

  /** The binds are wanted, whether or not they are up. */
  get running(): boolean {
    return this.sessions.length > 0;
  }

  /** Why `pick` finds nothing. */
  get cause(): Failure {
    if (this.leading.length === 0) return this.idleCause;
    return this.leading.find((session) => session.failure)?.failure ?? CONNECTING;
  }

  state(): BindState {
    const connection = this.leading.find((session) => session.connection)?.connection;
    const details = {
      host: (connection?.server ?? this.dialer.servers[0]).label,
      bindMode: this.settings.bindMode,
      binds: this.sessions.filter((session) => session.connection).length,
    };
    if (connection || this.connecting) return { state: connection ? 'bound' : 'connecting', ...details };
    const { message, code } = this.cause;
    return { state: 'unbound', ...details, reason: message, code, retrying: this.running };
  }

  private get connecting(): boolean {
    return !this.leading.some(({ connection }) => connection) && this.leading.some(({ failure }) => !failure);
  }

  private onChange(session: Session): void {
    this.publish();
    const message = session.failure?.message;
    if (!message) this.warned.delete(session);
    // The link's state does not show a bind that fails beside working ones.
    if (!message || !this.pick() || this.warned.get(session) === message) return;
    this.warned.set(session, message);
    this.context.warn(`One ${session.role.type} bind is down: ${message}`);
  }

  private publish(): void {
    const state = this.state();
    this.change.open();
    this.change = new Latch();
    const health = this.healthOf(state);
    if (health && !this.stopped && JSON.stringify(health) !== this.lastHealth) {
      this.lastHealth = JSON.stringify(health);
      this.healthListeners.emit(() => health);
    }
    if (keyOf(state) === this.lastState) return;
    this.lastState = keyOf(state);
    this.stateListeners.emit(() => ({ ...state }));
  }

  private healthOf({ state }: BindState): LinkHealth | undefined {
    if (state === 'bound') return { state: 'up' };
    if (state === 'unbound') return { state: 'down', error: this.cause };
    // Only the very first attempt is waited for before a fallback is used.
    return this.idleCause === NOT_STARTED ? { state: 'connecting' } : undefined;
  }
}

function keyOf({ state, host, reason }: BindState): string {
  return `${state} ${host} ${reason}`;
}
