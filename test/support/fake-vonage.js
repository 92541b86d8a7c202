const { createHash, createHmac, randomUUID } = require('node:crypto');
const { FakeHttpProvider } = require('./fake-http');
const { fromSeptets, toSeptets } = require('./fake-handset');

const FORM = 'application/x-www-form-urlencoded';
const JSON_TYPE = 'application/json';
const MESSAGES_FIELDS = 'channel message_type to from text client_ref ttl webhook_url webhook_version sms'.split(' ');
const SMS_FIELDS = 'from to text type body udh message-class ttl client-ref callback entity-id content-id'.split(' ');
const RECIPIENT = /^[1-9]\d{6,14}$/;
const SENDER = /^(\d{1,15}|[a-z\d]{1,11})$/i;

const json = (status, body) => ({ status, type: JSON_TYPE, body: JSON.stringify(body) });
const problem = (status, code, rest) =>
  json(status, { type: `https://developer.vonage.com/api-errors#${code}`, title: 'Refused', detail: 'No.', ...rest });
const digits = (number) => number.replace('+', '');
const plainTime = () => new Date().toISOString().slice(0, 19).replace('T', ' ');

/** As the phone shows it: without `unicode`, what GSM lacks is lost. */
const shown = (text, type) => (type === 'unicode' ? text : fromSeptets(toSeptets(text)));

function partCount(text, type) {
  const [length, single, part] = type === 'unicode' ? [text.length, 70, 67] : [toSeptets(text).length, 160, 153];
  return length <= single ? 1 : Math.ceil(length / part);
}

/** Both of Vonage's APIs on one host. `webhooks` is the account's format, and `calls` how the SMS API's are made. */
class FakeVonage extends FakeHttpProvider {
  /** Vonage takes one request for prices a second. A test that is about that sets this. */
  pricesGapMs = 0;

  username = 'ab12cd34';
  password = 'demo-api-secret';
  signatureSecret = 'demo-signature-secret';
  number = '+34600000099';
  /** The SMS API refuses the parts of the next message from this one on, counted from 1. */
  refusesFromPart;
  #lastCall;

  constructor({ api = 'messages', webhooks = api, calls = 'GET' } = {}) {
    super();
    Object.assign(this, { api, webhooks, calls });
  }

  config() {
    const { url, api, number, username, password } = this;
    return { settings: { kind: 'vonage', url, api, from: number }, credentials: { username, password } };
  }

  handle({ method, path, query, headers, body }) {
    const isKnown = headers.authorization === `Basic ${btoa(`${this.username}:${this.password}`)}`;
    const route = `${method} ${path}`;
    const isJson = headers['content-type']?.startsWith(JSON_TYPE);
    if (route === 'POST /sms/json') {
      const fields = isJson ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body.toString()));
      return this.#sendSms(fields, isKnown);
    }
    if (!isKnown) return problem(401, 'unauthorized');
    if (route === 'POST /v1/messages' && isJson) return this.#sendMessage(JSON.parse(body));
    if (route === 'GET /account/get-balance') return json(200, { value: 12.4588, autoReload: false });
    if (route !== 'GET /account/get-pricing/outbound/sms') return problem(404, 'not-found');
    const isTooSoon = performance.now() - this.pricedAt < this.pricesGapMs;
    this.pricedAt = performance.now();
    if (isTooSoon) return problem(429, 'throttled');
    return json(200, { countryCode: query.get('country'), currency: 'EUR', defaultPrice: '0.08000000' });
  }

  /** Reports every part, or only those of `partIds`. */
  async report(message, status, partIds = message.partIds) {
    const { to, from, reference, callback = this.hooks.dlr } = message;
    if (!callback) return undefined;
    const isGood = status === 'delivered';
    let answer;
    for (const id of partIds) {
      if (this.webhooks === 'sms' && !message.wantsV1) {
        const verdict = { status: status === 'undelivered' ? 'failed' : status, 'err-code': isGood ? '0' : '2' };
        const fields = { msisdn: digits(to), to: digits(from), messageId: id, price: '0.04120000', ...verdict };
        answer = await this.#callAsSms(callback, { ...fields, 'client-ref': reference ?? '' });
      } else {
        const error = { type: 'https://developer.vonage.com/api-errors/messages#1180', title: 1180, detail: 'Absent' };
        const verdict = status === 'undelivered' ? { status: 'rejected', error } : { status };
        const fields = { message_uuid: id, to: digits(to), from: digits(from), client_ref: reference, ...verdict };
        answer = await this.#callAsMessages(callback, fields);
      }
    }
    return answer;
  }

  /** In the SMS API's format a long text comes in parts, here the last first. */
  async inbound({ from, to = this.number, text }) {
    if (!this.hooks.mo) return undefined;
    if (this.webhooks === 'messages') {
      const fields = { message_uuid: randomUUID(), from: digits(from), to: digits(to), text };
      return this.#callAsMessages(this.hooks.mo, fields);
    }
    const parts = text.match(/[^]{1,67}/gu) ?? [''];
    let answer;
    for (const [index, part] of [...parts.entries()].reverse()) {
      const position = { 'concat-ref': '171', 'concat-total': `${parts.length}`, 'concat-part': `${index + 1}` };
      const fields = { msisdn: digits(from), to: digits(to), messageId: randomUUID(), type: 'unicode', text: part };
      const whole = parts.length > 1 ? { ...fields, concat: 'true', ...position } : fields;
      answer = await this.#callAsSms(this.hooks.mo, whole);
    }
    return answer;
  }

  pushAgain() {
    return this.#call(...this.#lastCall);
  }

  #callAsMessages(url, fields) {
    const body = JSON.stringify({ ...fields, channel: 'sms', timestamp: new Date().toISOString() });
    const claims = { iss: 'Vonage', payload_hash: createHash('sha256').update(body).digest('hex') };
    const signed = [{ alg: 'HS256', typ: 'JWT' }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    const token = `${signed}.${createHmac('sha256', this.signatureSecret).update(signed).digest('base64url')}`;
    const headers = { 'content-type': JSON_TYPE, authorization: `Bearer ${token}` };
    return this.#call(url, { method: 'POST', headers, body });
  }

  #callAsSms(url, given) {
    const fields = { ...given, 'message-timestamp': plainTime(), nonce: randomUUID() };
    const pairs = Object.keys(fields)
      .sort()
      .map((name) => `&${name}=${fields[name].replace(/[&=]/g, '_')}`);
    fields.sig = createHash('md5')
      .update(pairs.join('') + this.signatureSecret)
      .digest('hex');
    const form = new URLSearchParams(fields).toString();
    if (this.calls === 'GET') return this.#call(`${url}?${form}`, {});
    const [type, body] = this.calls === 'JSON' ? [JSON_TYPE, JSON.stringify(fields)] : [FORM, form];
    return this.#call(url, { method: 'POST', headers: { 'content-type': type }, body });
  }

  async #call(url, options) {
    this.#lastCall = [url, options];
    const answer = await fetch(url, options);
    return { status: answer.status, text: await answer.text() };
  }

  #take(fields, partIds, rest) {
    const from = RECIPIENT.test(fields.from) ? `+${fields.from}` : fields.from;
    this.messages.push({ to: `+${fields.to}`, from, providerId: partIds[0], partIds, fields, ...rest });
  }

  #sendMessage(fields) {
    const { text, sms = {}, webhook_url: callback } = fields;
    const validity = {
      ...Object.fromEntries(Object.keys(fields).map((name) => [name, MESSAGES_FIELDS.includes(name)])),
      channel: fields.channel === 'sms',
      message_type: fields.message_type === 'text',
      to: RECIPIENT.test(fields.to),
      from: SENDER.test(fields.from ?? ''),
      text: text?.length > 0 && text.length <= 1000,
      ttl: fields.ttl === undefined || Number.isInteger(fields.ttl),
    };
    const name = Object.keys(validity).find((each) => !validity[each]);
    if (name) return problem(422, '1020', { invalid_parameters: [{ name, reason: 'is not valid' }] });
    const id = randomUUID();
    const type = sms.encoding_type ?? 'unicode';
    const wantsV1 = fields.webhook_version === 'v1';
    this.#take(fields, [id], { text: shown(text, type), reference: fields.client_ref, callback, wantsV1 });
    return json(202, { message_uuid: id });
  }

  #smsStatusOf(fields, isKnown) {
    const { from, to, text, body, udh = '', type, ttl = 20000, callback } = fields;
    const faults = [
      [!isKnown, '4'],
      [!from || !to || !(type === 'binary' ? body : text), '2'],
      [Object.keys(fields).some((name) => !SMS_FIELDS.includes(name)) || !RECIPIENT.test(to), '3'],
      [!SENDER.test(from), '15'],
      [text?.length > 3200 || (body + udh).length > 280, '12'],
      [!(ttl >= 20000 && ttl <= 604800000), '16'],
      [callback?.length > 100, '23'],
    ];
    return faults.find(([applies]) => applies)?.[1];
  }

  #sendSms(fields, isKnown) {
    const status = this.#smsStatusOf(fields, isKnown);
    if (status) return json(200, { 'message-count': '1', messages: [{ status, 'error-text': 'Refused' }] });
    const { type, callback } = fields;
    const text = type === 'binary' ? fields.body : shown(fields.text, type);
    const count = type === 'binary' ? 1 : partCount(text, type);
    const messages = Array.from({ length: count }, (_, index) =>
      index + 1 >= this.refusesFromPart
        ? { status: '1', 'error-text': 'Throughput rate exceeded' }
        : { to: fields.to, 'message-id': randomUUID(), status: '0', 'message-price': '0.04120000' },
    );
    this.refusesFromPart = undefined;
    const partIds = messages.flatMap((part) => part['message-id'] ?? []);
    if (partIds.length > 0) this.#take(fields, partIds, { text, reference: fields['client-ref'], callback });
    return json(200, { 'message-count': String(count), messages });
  }
}

module.exports = { FakeVonage };
