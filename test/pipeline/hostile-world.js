const { failure, SmsError } = require('../../dist/src/common/errors');
const { COMMON_SETTINGS } = require('../../dist/src/providers/definition');
const { numbered } = require('../support/rig');

const refused = (code, scope, retry, more) => ({
  kind: 'refused',
  error: failure(code, `Refused with ${code}.`),
  scope,
  retry,
  failover: true,
  ...more,
});

const GOOD = Array.from({ length: 8 }, (_, index) => numbered(index));
/** The provider `counting` has no route to these, ever, and says that this may pass. */
const STUCK = Array.from({ length: 8 }, (_, index) => numbered(100 + index));

/** What each kind of outage answers to a message. */
const OUTAGES = {
  link: () => refused('unreachable', 'path', true, { unwritten: true }),
  portal: () => refused('unreachable', 'path', true),
  gateway: () => ({ kind: 'doubt', error: failure('provider_error', 'HTTP 502.', { providerCode: '502' }) }),
  throttle: () => refused('throttled', 'account', true),
  credit: () => refused('no_credit', 'account', false),
  route: (to) => GOOD.indexOf(to) % 2 === 0 && refused('no_route', 'recipient', true),
};

/**
 * Two providers with outages of every scope, and the phones behind them. It remembers the truth.
 * `counting` numbers its parts in hex and reports them in decimal. `echoing` uses our ids, and can be asked.
 */
class HostileWorld {
  /** By our id: each time that it really went out, and the outages that put it in doubt. */
  sends = new Map();
  doubts = new Map();
  /** By text: the ids that had gone to its sender when a person wrote it. */
  replies = new Map();
  outages = {};
  seen = new Set();
  #contexts = {};
  #events = [];
  #count = 0;

  constructor(random, clock) {
    this.clock = clock;
    this.random = random;
  }

  get hasEvents() {
    return this.#events.length > 0;
  }

  provider(kind) {
    const definition = {
      kind,
      settings: COMMON_SETTINGS,
      endpoints: [],
      channels: () => ({ reports: 'link', replies: 'link' }),
    };
    const reach = () => {
      if (['link', 'portal', 'gateway'].includes(this.outages[kind]?.name))
        throw new SmsError('unreachable', 'Out of reach.');
    };
    const create = (_settings, context) => {
      this.#contexts[kind] = context;
      const echoes = kind === 'echoing';
      const capabilities = {
        batchSize: echoes ? 3 : 1,
        concurrency: 3,
        ordered: false,
        encodings: ['gsm7'],
        scheduling: 'none',
      };
      const locate = async (messages) => {
        reach();
        const known = messages.filter(({ id }) => this.sends.get(id)?.some((send) => send.kind === kind));
        return known.map(({ id }) => ({ type: 'report', id, status: 'pending' }));
      };
      return {
        account: kind,
        capabilities: { ...capabilities, doubtSeconds: echoes ? 0.2 : 0, settleSeconds: echoes ? 0.2 : undefined },
        stop: async () => {},
        test: async () => reach() ?? 'It works.',
        send: async (batch) => {
          const outcomes = batch.map((message) => this.#take(kind, message));
          await this.clock.sleep(this.random.below(15));
          return outcomes;
        },
        locate: echoes ? locate : undefined,
      };
    };
    return { definition, create, codeTables: [] };
  }

  /** Begins or ends an outage, by chance. */
  stir() {
    const kind = this.random.pick(['counting', 'echoing']);
    if (this.outages[kind]) {
      if (this.random.chance(0.1)) this.outages[kind] = undefined;
    } else if (this.random.chance(0.06)) this.outages[kind] = { name: this.#nextOutage() };
  }

  /** Timing decides which outages a send meets, so those that none has met yet come first. */
  #nextOutage() {
    const unseen = Object.keys(OUTAGES).filter((name) => !this.seen.has(name));
    return this.random.pick(unseen.length > 0 ? unseen : Object.keys(OUTAGES));
  }

  /** Somebody writes, whether or not they were texted; or a receipt comes in the guise of a text. */
  write() {
    const from = this.random.pick(GOOD);
    let text = `id:${++this.#count} sub:001 dlvrd:000 submit date:2612200800 done date:2612200800 stat:UNDELIV err:001`;
    if (this.random.chance(0.5)) {
      text = `OK ${this.#count}`;
      this.replies.set(
        text,
        [...this.sends].filter(([, [{ to }]]) => to === from).map(([id]) => id),
      );
    }
    return this.#contexts.counting.receive([{ type: 'inbound', from, text }]).catch(() => undefined);
  }

  /** Hands over some of the reports, in any order. One that is not acknowledged comes again. */
  report(most) {
    const pick = () => this.#events.splice(this.random.below(this.#events.length), 1)[0];
    const taken = Array.from({ length: Math.min(most, this.#events.length) }, pick);
    return Promise.all(
      taken.map((entry) =>
        this.#contexts[entry.kind].receive([{ ...entry.event }]).catch(() => this.#events.push(entry)),
      ),
    );
  }

  #take(kind, { id, to, parts }) {
    const outage = this.outages[kind];
    const obstacle = outage && OUTAGES[outage.name](to);
    if (obstacle) {
      this.seen.add(outage.name);
      if (obstacle.kind === 'doubt') this.doubts.set(id, [...(this.doubts.get(id) ?? []), outage]);
      return obstacle;
    }
    if (kind === 'counting' && STUCK.includes(to)) return refused('provider_error', 'recipient', true);

    const numbers = Array.from({ length: kind === 'echoing' ? 1 : parts }, () => ++this.#count);
    const fates = numbers.map(() => this.random.pick(['delivered', 'delivered', 'undelivered']));
    this.sends.set(id, [...(this.sends.get(id) ?? []), { kind, to, fates }]);
    numbers.forEach((number, part) => {
      const keys = kind === 'echoing' ? { id } : decimalKeys(number);
      const add = (more) =>
        this.#events.push({ kind, event: { type: 'report', ...keys, to, status: fates[part], ...more } });
      add();
      if (this.random.chance(0.3)) add();
      if (this.random.chance(0.3)) add({ status: 'pending' });
      // Another system on the account has been given the same id for a message to somebody else.
      if (kind === 'counting' && this.random.chance(0.3)) add({ status: 'delivered', to: numbered(999) });
    });
    return { kind: 'accepted', ids: kind === 'echoing' ? [id] : numbers.map((number) => number.toString(16)) };
  }
}

function decimalKeys(number) {
  const written = String(number);
  const guesses = [number.toString(16), String(parseInt(written, 16))].filter((guess) => guess !== written);
  return { providerId: written, guesses };
}

module.exports = { GOOD, HostileWorld, STUCK };
