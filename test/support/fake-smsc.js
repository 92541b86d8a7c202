const { once } = require('node:events');
const net = require('node:net');
const tls = require('node:tls');
const { freePort } = require('./scratch');
const { Client } = require('./smsc-client');
const { inboundParts, receipt } = require('./smsc-content');
const { Deliveries } = require('./smsc-deliveries');
const { Intake } = require('./smsc-intake');
const { cancel, query } = require('./smsc-queries');
const { ID, RESP, Refusal, cstring, frame, readBind, readRequest, readSubmit } = require('./smsc-wire');

const BIND_TYPES = { 0x01: 'receiver', 0x02: 'transmitter', 0x09: 'transceiver' };

const DEFAULTS = {
  username: 'plant',
  password: 'pw-5xq7z',
  /** `{ key, cert }` makes it a TLS server; `ca` also demands a client certificate. */
  tls: undefined,
  /** `infobip` adds HLR and NSMS binds. */
  profile: 'standard',
  /** What data_coding 0 means: `gsm7`, `packed`, `latin1` or `ascii`. */
  defaultAlphabet: 'gsm7',
  /** True, a status, or a function from a submit to a status: each part gets that receipt at once. */
  autoReport: false,
  /** Before each submit_sm_resp. */
  latencyMs: 0,
  receiptFirst: false,
  /** `both`, `text` or `tlvs`. */
  receiptForm: 'both',
  /** The radix of an id in the response and in the receipt. */
  idBases: [16, 16],
  maxBinds: Infinity,
  /** Other binds are refused with 0x0D. */
  bindTypes: Object.values(BIND_TYPES),
  interfaceVersion: 0x34,
  /** When false, query_sm and cancel_sm are unknown commands. */
  queries: true,
  /** Open submits on one bind beyond this are throttled. */
  window: Infinity,
  deliveryWindow: 100,
  redeliverMs: 50,
  /** Picks the binds that get deliveries. */
  deliverTo: () => true,
  /** For an HLR bind: from a number to `{ status, err, extraText, extraTlvs }`, or undefined for no result. */
  hlr: () => ({ status: 'delivered' }),
};

/**
 * A strict SMPP 3.4 server on loopback, with the surface that fake-http.js describes. `options` (see DEFAULTS) may be
 * changed while it runs, and everything it holds outlasts `stop()`.
 */
class FakeSmsc {
  /** Whole messages as the phone reads them: `{ to, from, text, providerId, providerIds, parts, flash }`. */
  messages = [];
  /** Every submit_sm that could be read, by field name, with `tlvs` (hex by tag), `status`, `id`, `bind` and `at`. */
  submits = [];
  /** Every bind request, with its `type`, `status`, `at` and the client's `address`. */
  bindRequests = [];
  /** Why each PDU that broke the protocol was refused. */
  violations = [];
  /** The client's responses other than to deliveries: `{ id, status, sequence }`. */
  responses = [];
  counts = { enquireLinks: 0, unbinds: 0, mostUnanswered: 0 };
  /** The bound connections. */
  binds = [];
  /** What query_sm says of each id; `pending` where nothing is set. A receipt or a cancel_sm sets it. */
  states = new Map();
  #clients = new Set();
  #deliveries = new Deliveries(this);
  #intake = new Intake(this);
  #silent = false;
  #lastReference = 0;

  constructor(options = {}) {
    this.options = { ...DEFAULTS, ...options };
  }

  /** With no port, a restart listens where it did before. */
  async start(port = 0) {
    const secure = this.options.tls;
    const serve = (socket) => this.#serve(socket);
    this.server = secure
      ? tls.createServer({ ...secure, requestCert: 'ca' in secure }, serve)
      : net.createServer(serve);
    await once(this.server.listen(port || (this.port ?? (await freePort())), '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    return this;
  }

  async stop() {
    if (!this.server?.listening) return;
    const closed = once(this.server.close(), 'close');
    this.drop();
    await closed;
  }

  config() {
    const { username, password, profile, defaultAlphabet, tls: secure } = this.options;
    return {
      settings: { kind: 'smpp', host: '127.0.0.1', port: this.port, tls: Boolean(secure), profile, defaultAlphabet },
      credentials: { username, password },
    };
  }

  /** Open connections, bound or not. */
  get connections() {
    return this.#clients.size;
  }

  /** Every receipt and inbound part: `{ kind, attempts, statuses, acknowledged }`, and `id` and `to`, or `text`. */
  get deliveries() {
    return this.#deliveries.all;
  }

  get unacknowledged() {
    return this.deliveries.filter(({ acknowledged }) => !acknowledged);
  }

  /** Queues a receipt for each part of one of `messages`, or for one of `submits`. Gives the deliveries. */
  report(message, status = 'delivered', details = {}) {
    const [responseBase, receiptBase] = this.options.idBases;
    return (message.providerIds ?? [message.id]).map((id) => {
      const written = parseInt(id, responseBase).toString(receiptBase);
      const { to, from } = message;
      this.states.set(id, status);
      const fields = receipt({ id: written, to, from, status, form: this.options.receiptForm, ...details });
      return this.#deliveries.add(fields, { kind: 'receipt', id, to, status });
    });
  }

  /** Queues a message from a phone, split when long by `method`. `order` lists the part indexes to send. */
  inbound({ order, ...message }) {
    const parts = inboundParts(message, ++this.#lastReference, this.options.defaultAlphabet);
    return (order?.map((index) => parts[index]) ?? parts).map((part) =>
      this.#deliveries.add(part, { kind: 'inbound', from: message.from, text: message.text }),
    );
  }

  /** Queues any delivery: `{ command, from, fromTon, to, esmClass, dataCoding, data, tlvs }`. */
  deliver(fields) {
    return this.#deliveries.add(fields);
  }

  /**
   * Spoils the next `times` submits that `when` picks. With `status` one is refused (by generic_nack with `nack`).
   * Otherwise it takes effect, unless `handled` is false. Then its answer waits `delayMs` or for the promise `after`,
   * or never comes (`silent`), or the connection is cut (`reset`). `id` is the id to answer with.
   */
  fail(fault) {
    this.#intake.faults.push({ times: 1, when: () => true, handled: true, ...fault });
  }

  /** Goes half-open: connections, new ones too, stay up but nothing is read or written. */
  silence() {
    this.#silent = true;
    for (const client of this.#clients) client.silent = true;
  }

  /** Ends the faults. Connections that were silenced stay so, as they would behind a firewall. */
  heal() {
    this.#intake.faults = [];
    this.#silent = false;
  }

  /** Cuts every connection. */
  drop() {
    const clients = [...this.#clients];
    this.#clients.clear();
    this.binds = [];
    for (const { socket } of clients) socket.destroy();
  }

  /** Asks every client to unbind. */
  unbind() {
    for (const client of this.binds) client.request(ID.unbind);
  }

  /** Forgets the binds and keeps the sockets, so that submits get status 0x04. */
  forget() {
    for (const client of this.binds) this.#unbound(client);
  }

  /** Writes any bytes to every bind. */
  write(bytes) {
    for (const client of this.binds) client.write(bytes);
  }

  #serve(socket) {
    const client = new Client(socket, (pdu) => this.#handle(client, pdu));
    client.silent = this.#silent;
    this.#clients.add(client);
    socket.on('close', () => {
      this.#clients.delete(client);
      this.#unbound(client);
    });
  }

  #unbound(client) {
    client.type = undefined;
    this.binds = this.binds.filter((bind) => bind !== client);
    this.#deliveries.release(client);
  }

  #handle(client, { id, status, sequence, bytes }) {
    const respond = (result, body) => client.write(frame(RESP + id, result, sequence, body));
    try {
      if (id === RESP + ID.deliver_sm || id === RESP + ID.data_sm) {
        if (!client.open.has(sequence)) this.responses.push({ id, status, sequence });
        this.#deliveries.answered(client, sequence, status);
      } else if (id >= RESP) {
        this.responses.push({ id, status, sequence });
        if (id === RESP + ID.unbind) client.end();
      } else if (sequence < 1 || sequence >= RESP || status !== 0) {
        throw new Refusal(0x08, 'bad header');
      } else if (BIND_TYPES[id]) {
        this.#bind(client, BIND_TYPES[id], readBind(bytes), respond);
      } else if (!client.type) {
        throw new Refusal(0x04, 'not bound');
      } else if (id === ID.submit_sm) {
        this.#intake.submit(client, readSubmit(bytes), sequence);
      } else if (id === ID.query_sm && this.options.queries) {
        respond(...query(this, readRequest(bytes, false)));
      } else if (id === ID.cancel_sm && this.options.queries) {
        respond(...cancel(this, readRequest(bytes, true)));
      } else if (id === ID.enquire_link) {
        this.counts.enquireLinks++;
        respond(0);
      } else if (id === ID.unbind) {
        this.counts.unbinds++;
        this.#unbound(client);
        respond(0);
      } else {
        client.write(frame(RESP, 0x03, sequence));
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.violations.push(error.message);
      respond(error.status);
    }
  }

  #bind(client, type, fields, respond) {
    const { username, password, maxBinds, bindTypes, interfaceVersion } = this.options;
    const [, status = 0] =
      [
        [client.type, 0x05],
        [fields.system_id !== username, 0x0f],
        [fields.password !== password, 0x0e],
        [fields.interface_version !== interfaceVersion || !bindTypes.includes(type), 0x0d],
        [this.binds.length >= maxBinds, 0x05],
      ].find(([refused]) => refused) ?? [];
    this.bindRequests.push({ ...fields, type, status, at: performance.now(), address: client.socket.remoteAddress });
    if (status !== 0) {
      respond(status);
      return client.end();
    }
    Object.assign(client, fields, { type, number: this.bindRequests.length });
    this.binds.push(client);
    respond(0, cstring('fake'));
    this.#deliveries.pump();
  }
}

module.exports = { FakeSmsc };
