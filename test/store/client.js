const { systemClock } = require('../../dist/src/common/clock');
const { StoreHandle } = require('../../dist/src/store/handle');
const { openBackend } = require('../../dist/src/store/open');
const { INBOUND, readEvents, REPORTS } = require('../../dist/src/store/events/batch');
const { bodyOf, accountOf, receivingOf } = require('./data');

const SETTINGS = { instance: 'one', retentionDays: 7, maxQueued: 1_000_000 };

/** Uses a Store as the pipeline does, in short words. */
class Client {
  signals = [];
  /** Each change of health: a failure, or undefined for a recovery. */
  healths = [];
  #events = [];

  constructor(open) {
    const listener = { signal: (signal) => this.signals.push(signal), health: (error) => this.healths.push(error) };
    const handle = new StoreHandle({
      clock: systemClock,
      log: { info() {}, warn() {}, error() {} },
      settings: () => ({ location: '' }),
      openBackend: (_options, backendListener, watch) => open(backendListener, watch),
      listener,
    });
    handle.retain();
    let closed;
    this.store = {
      ...handle.operations,
      lead: (job) => handle.lead(job),
      resign: (job) => handle.resign(job),
      close: () => (closed ??= handle.release()),
    };
  }

  /** The store as Node-RED opens it: a folder, or a URL. */
  static at(location, settings) {
    return new Client((listener, watch) => openBackend({ ...SETTINGS, location, ...settings }, listener, watch));
  }

  /** Enqueues one input per body, and gives their ids. `hold` and `error` go beside the body. */
  async add(...bodies) {
    const inputs = (bodies.length > 0 ? bodies : [{}]).map(({ hold, error, origin = { topic: 'alarm' }, ...body }) => ({
      origin: JSON.stringify(origin),
      messages: [{ body: bodyOf(body), hold, error }],
    }));
    await this.store.enqueue(inputs);
    return inputs.map(({ messages }) => messages[0].body.id);
  }

  addMany(count, body = {}) {
    return this.add(...Array.from({ length: count }, (_, index) => ({ text: `Number ${index}`, ...body })));
  }

  /** From every lane, unless `lanes` says otherwise. */
  async claim(request) {
    const lanes = (await this.store.lanes()).map(({ lane }) => lane.id);
    return this.store.claim({ account: accountOf('main'), lanes, maxMarked: 20, rate: 0, dailyLimit: 0, ...request });
  }

  async claimIds(request) {
    return (await this.claim(request)).messages.map(({ body }) => body.id);
  }

  /** `settlement` may be a function of the claimed message. */
  settle(claimed, settlement, account = accountOf('main')) {
    const settlements = claimed.map((message) => ({
      seq: message.seq,
      attempts: message.attempts,
      ...(typeof settlement === 'function' ? settlement(message) : settlement),
    }));
    return this.store.settle(account, settlements);
  }

  /** Claims what is ready and settles it. Gives what was claimed. */
  async attempt(settlement, request = {}) {
    const { messages } = await this.claim(request);
    await this.settle(messages, settlement, request.account);
    return messages;
  }

  /** Has a new message accepted under the provider's `ids`, and gives its own. */
  async send(body = {}, ids = ['p1'], account = accountOf('main')) {
    const [id] = await this.add(body);
    await this.attempt({ kind: 'accepted', ids }, { account });
    return id;
  }

  receive(events, account = receivingOf('main')) {
    return this.store.receive([{ account, events: [events].flat() }]);
  }

  report(keys, status = 'delivered', account = undefined) {
    return this.receive({ type: 'report', status, ...keys }, account);
  }

  reply(from, text, more = {}, account = undefined) {
    return this.receive({ type: 'inbound', from, text, ...more }, account);
  }

  async record(id) {
    return (await this.store.find(id))?.sms;
  }

  async status(id) {
    return (await this.record(id))?.status;
  }

  async waiting() {
    return (await this.store.lanes()).reduce((sum, { size }) => sum + size, 0);
  }

  /** Takes and acknowledges what is new. Gives every event so far, each with its `channel` and `origin`. */
  async events() {
    for (let batches; (batches = await this.store.takeEvents([])).length > 0;) {
      for (const { channel, data } of batches) {
        const { entries, origins } = readEvents(data);
        for (const [event, origin] of entries) {
          this.#events.push({ ...event, channel, origin: typeof origin === 'number' ? origins[origin] : origin });
        }
      }
      await this.store.ackEvents(batches.map(({ seq }) => seq));
    }
    return this.#events;
  }

  async outcomes() {
    return (await this.events()).filter(({ channel }) => channel !== REPORTS && channel !== INBOUND);
  }

  /** The outcomes in brief: `ok accepted`, or `failed rejected duplicate` with the error's code. */
  async told() {
    const brief = ({ ok, sms }) => [ok ? 'ok' : 'failed', sms.status, sms.error?.code].filter(Boolean).join(' ');
    return (await this.outcomes()).map(brief);
  }

  async reports() {
    return (await this.events()).filter(({ channel }) => channel === REPORTS);
  }

  async reported() {
    return (await this.reports()).map(({ sms }) => (sms.matched ? sms.status : `unmatched ${sms.status}`));
  }

  async inbound() {
    return (await this.events()).filter(({ channel }) => channel === INBOUND).map(({ sms }) => sms);
  }
}

module.exports = { Client, SETTINGS };
