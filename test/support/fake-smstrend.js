const { randomBytes } = require('node:crypto');
const { fromSeptets, toSeptets } = require('./fake-handset');
const { FakeHttpProvider } = require('./fake-http');

const FORM = 'application/x-www-form-urlencoded';
const DATE = /^\d{14}$/;

const escape = (field) => new URLSearchParams({ f: field ?? '' }).toString().slice('f='.length);
const line = (fields) => fields.map(escape).join('|');
const single = (...fields) => ({ body: line(['OK', ...fields]) });
const table = (rows) => ({ body: `OK;${rows.map((row) => `${line(row)};`).join('')}` });
/** The real codes and texts are not published; these are made up. */
const refuse = (code, text) => ({ body: line(['KO', code, text]) });

/** A number without + or 00 is national, and this account is in Spain. */
const international = (number) => (/^(\+|00)/.test(number) ? number.replace(/^00/, '+') : `+34${number.trim()}`);

/**
 * SMStrend's HTTP gateway. Like the real one it refuses with HTTP 200, cuts an order id at 32 characters, reads a bare
 * number as national and writes times in its own zone. What GSM lacks becomes `?`, and GS drops the sender.
 */
class FakeSmsTrend extends FakeHttpProvider {
  username = 'demo';
  password = 'demo-pw';
  prefix = '/Trend';
  timeZone = 'Europe/Madrid';
  credits = { GS: 1_000_000, GP: 1_000_000 };
  /** Inbound messages, oldest first. Ids are BigInts. */
  received = [];
  nextId = 9001n;
  /** Rows in one answer about inbound messages. */
  pageSize = Infinity;
  /** Its answer about an unknown order is undocumented. */
  unknownAnswer = refuse(14, 'order not found');

  config() {
    return {
      settings: { kind: 'smstrend', url: this.url },
      credentials: { username: this.username, password: this.password },
    };
  }

  handle({ method, path, headers, query, body }) {
    const posted = method === 'POST' && headers['content-type']?.startsWith(FORM);
    const fields = Object.fromEntries(posted ? new URLSearchParams(String(body)) : query);
    const action = {
      [`${this.prefix}/SENDSMS`]: () => this.#send(fields),
      [`${this.prefix}/SMSSTATUS`]: () => this.#status(fields),
      [`${this.prefix}/SMSHISTORY`]: () => this.#history(fields),
      [`${this.prefix}/REMOVE_DELAYED`]: () => this.#cancel(fields),
      [`${this.prefix}/CREDITS`]: () => table(Object.entries(this.credits).map(([type, left]) => [type, 'ES', left])),
      '/OENL/NUMBERLOOKUP': () => lookUp(fields),
      '/OESRs/SRNEWMESSAGES': () => this.#inbox(({ given }) => !given, { given: true }),
      '/OESRs/SRHISTORY': () => this.#inboxDuring(fields),
      '/OESRs/SRHISTORYBYID': () =>
        /^\d+$/.test(fields.id) ? this.#inbox(({ id }) => id > BigInt(fields.id)) : refuse(2, 'invalid id'),
    }[path];
    if (!action) return { status: 404, type: 'text/html', body: '<html><body>Not Found</body></html>' };
    const known = fields.login === this.username && fields.password === this.password;
    return known ? action() : refuse(1, 'invalid login or password');
  }

  /** `status` may also be one of SMStrend's own words. Gives the answer to the callback, if `hooks.dlr` is set. */
  async report(message, status) {
    message.status = { delivered: 'DLVRD', undelivered: 'ERROR' }[status] ?? status;
    message.date = message.status === 'DLVRD' ? this.#date() : '';
    const { providerId: order_id, to: recipient, date: delivery_date } = message;
    return this.#call(this.hooks.dlr, { order_id, recipient, status: message.status, delivery_date });
  }

  /** `at` is when it came, in milliseconds since 1970. */
  async inbound({ from, to = '+34600000099', text, keyword = '', at }) {
    const message = { id: this.nextId++, to, from, text, date: this.#date(at), keyword };
    this.received.push(message);
    const { id, date } = message;
    return this.#call(this.hooks.mo, { id, text, sender: from, recipient: to, delivery_date: date });
  }

  #call(url, fields) {
    return url && this.push(url, { type: FORM, body: String(new URLSearchParams(fields)) });
  }

  #date(time = Date.now()) {
    return new Date(time).toLocaleString('sv-SE', { timeZone: this.timeZone }).replace(/\D/g, '');
  }

  #send(fields) {
    const { message_type: type, message = '', sender, scheduled_delivery_time: scheduled } = fields;
    const recipients = (fields.recipient ?? '').split(',').filter(Boolean).map(international);
    const septets = toSeptets(message);
    if (!Object.hasOwn(this.credits, type)) return refuse(3, 'invalid message type');
    if (recipients.length === 0 || !recipients.every((to) => /^\+\d+$/.test(to))) return refuse(4, 'bad recipient');
    if (septets.length === 0 || septets.length > 1000) return refuse(5, 'message empty or too long');
    if (type === 'GP' && !/^(\+\d{7,15}|00\d{7,14}|.{1,11})$/.test(sender ?? '')) return refuse(6, 'invalid sender');
    if (scheduled !== undefined && !DATE.test(scheduled)) return refuse(7, 'invalid date');
    if (!/^[a-z0-9]*$/i.test(fields.order_id ?? '')) return refuse(8, 'invalid order id');
    if (this.credits[type] < recipients.length) return refuse(9, 'not enough credit');
    this.credits[type] -= recipients.length;
    const providerId = fields.order_id?.slice(0, 32) || randomBytes(16).toString('hex');
    const order = { providerId, fields, from: type === 'GP' ? sender : undefined, created: this.#date() };
    const status = scheduled > order.created ? 'SCHEDULED' : 'WAIT4DLVR';
    for (const to of recipients) this.messages.push({ to, text: fromSeptets(septets), ...order, status });
    return single(providerId, recipients.length);
  }

  #order(id) {
    return this.messages.filter(({ providerId, cancelled }) => providerId === id && !cancelled);
  }

  #status({ order_id: id }) {
    const rows = this.#order(id).map(({ to, status, date }) => [to, status, date]);
    return rows.length > 0 ? table(rows) : this.unknownAnswer;
  }

  #cancel({ order_id: id }) {
    const held = this.#order(id).filter(({ status }) => status === 'SCHEDULED');
    for (const message of held) message.cancelled = true;
    return held.length > 0 ? single() : refuse(14, 'order not found');
  }

  #history({ from, to }) {
    if (!DATE.test(from) || !DATE.test(to)) return refuse(7, 'invalid date');
    const inPeriod = this.messages.filter(({ created }) => created >= from && created <= to);
    const orders = new Map(inPeriod.map((message) => [message.providerId, message]));
    const rowOf = ([id, { created, from: sender, fields }]) => {
      return [id, created, fields.message_type, sender, this.#order(id).length, fields.scheduled_delivery_time];
    };
    return table([...orders].map(rowOf));
  }

  /** Whether the bounds count is undocumented, so here they do not. */
  #inboxDuring({ date_from: from, date_to: to }) {
    if (!DATE.test(from) || !DATE.test(to)) return refuse(7, 'invalid date');
    return this.#inbox(({ date }) => date > from && date < to);
  }

  /** The order of rows is undocumented, so a page comes newest first. */
  #inbox(wanted, mark = {}) {
    const page = this.received.filter(wanted).slice(0, this.pageSize).reverse();
    for (const message of page) Object.assign(message, mark);
    return table(page.map(({ id, to, from, text, date, keyword }) => [id, to, from, text, date, keyword]));
  }
}

function lookUp({ num = '' }) {
  const number = international(num);
  if (!/^\+\d{7,}$/.test(number)) return refuse(4, 'bad number');
  return /^\+34[67]\d{8}$/.test(number)
    ? single('NL1001', 'valid', number, 'ES', 'Spain', 'Example Mobile')
    : single('NL1002', 'invalid');
}

module.exports = { FakeSmsTrend };
