const { randomUUID } = require('node:crypto');
const querystring = require('node:querystring');
const { fromSeptets, inGsm, toSeptets } = require('./fake-handset');
const { FakeHttpProvider } = require('./fake-http');

const FORM = 'application/x-www-form-urlencoded';
const ANY = /^/;
const ACCOUNT = { username: /^.{1,16}$/s, password: /^.{1,16}$/s };
const RATE = {
  ...ACCOUNT,
  to: /^\+?\d+$/,
  from: ANY,
  content: ANY,
  'hex-content': ANY,
  coding: /^(\d|10|13|14)$/,
  priority: /^[0-3]$/,
  'validity-period': /^\d+$/,
  tags: /^[-a-zA-Z0-9,]*$/,
};
const SEND = {
  ...RATE,
  sdt: /^\d{15}[-+R]$/,
  dlr: /^(yes|no)$/,
  'dlr-url': /^https?:\/\//,
  'dlr-level': /^[123]$/,
  'dlr-method': /^(get|post)$/i,
};
const PERMISSIONS = {
  from: 'source address',
  priority: 'priority',
  'validity-period': 'validity period',
  'hex-content': 'hex content',
  sdt: 'schedule delivery time',
  'dlr-level': 'dlr level',
  'dlr-method': 'dlr method',
};

class Refusal extends Error {
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

/** Fields as Latin-1 strings, a character a byte, since content need not be UTF-8. */
function readForm(form) {
  const decodeURIComponent = (text) => querystring.unescapeBuffer(text).toString('latin1');
  return { ...querystring.parse(form, '&', '=', { decodeURIComponent }) };
}

function writeForm(fields) {
  const escape = (value) => Buffer.from(value).toString('hex').replace(/../g, '%$&');
  return Object.entries(fields)
    .map(([name, value]) => `${name}=${Buffer.isBuffer(value) ? escape(value) : encodeURIComponent(value)}`)
    .join('&');
}

const utf8 = (field) => Buffer.from(field, 'latin1').toString();

/**
 * Jasmin 0.11's HTTP API. Like the real one it converts only `content` with coding 0, turns what GSM lacks into `?`,
 * drops the parts past its limit while answering Success, and repeats refused values, passwords included.
 */
class FakeJasmin extends FakeHttpProvider {
  username = 'demo';
  password = 'demo-pw';
  /** 'ND' means no limit. */
  balance = 1_000_000;
  smsCount = 'ND';
  unitRate = 0.05;
  maxParts = 5;
  /** Values of PERMISSIONS, 'long content', 'balance' or 'rate'. */
  denied = [];
  /** How the operator behind it reads coding 0: 'gsm7' or 'latin1'. */
  defaultAlphabet = 'gsm7';

  config() {
    return {
      settings: { kind: 'jasmin', url: this.url },
      credentials: { username: this.username, password: this.password },
    };
  }

  handle({ method, path, headers, rawQuery, body }) {
    if (!['/send', '/balance', '/rate', '/ping'].includes(path)) return page(404, 'No Such Resource');
    if (method !== 'GET' && (method !== 'POST' || path !== '/send')) return page(405, 'Method Not Allowed');
    if (path === '/ping') return { type: 'text/html', body: 'Jasmin/PONG' };
    const fields = { ...readForm(rawQuery), ...(headers['content-type']?.startsWith(FORM) && readForm(String(body))) };
    const json = (value, status) => ({ status, type: 'application/json', body: JSON.stringify(value) });
    try {
      if (path === '/send') return { body: `Success "${this.#send(fields)}"` };
      return json(path === '/rate' ? this.#rate(fields) : this.#balance(fields));
    } catch (error) {
      const { status = 500, message } = error;
      const text = error instanceof Refusal ? message : `Unknown error: ${message}`;
      return path === '/send' ? { status, body: `Error "${text}"` } : json(text, status);
    }
  }

  /** Gives the answer to the last callback, or undefined when none was asked for. */
  async report(message, status) {
    const level = message.fields['dlr-level'] ?? '1';
    const accepted = level === '2' ? undefined : await this.receipt(message, { level: 1, message_status: 'ESME_ROK' });
    if (level === '1') return accepted;
    const delivered = status === 'delivered';
    return this.receipt(message, {
      level: 2,
      message_status: delivered ? 'DELIVRD' : 'UNDELIV',
      id_smsc: 'A1F3',
      sub: '001',
      dlvrd: delivered ? '001' : '000',
      subdate: '2701150930',
      donedate: '2701150931',
      err: delivered ? '000' : '001',
      text: '',
    });
  }

  async receipt({ providerId, fields }, details) {
    const url = fields['dlr-url'];
    return url && this.#call(url, fields['dlr-method'] ?? 'POST', { id: providerId, connector: 'op1', ...details });
  }

  /** Jasmin has no inbox, so without `hooks.mo` the message is gone. */
  async inbound({ from, to = '89000', text, id = randomUUID(), method = 'GET' }) {
    const gsm = [...text].every(inGsm);
    const content = gsm ? toSeptets(text) : Buffer.from(text, 'utf16le').swap16();
    const addresses = { from: from.replace('+', ''), to: to.replace('+', ''), 'origin-connector': 'op1' };
    const bytes = { content, binary: content.toString('hex'), coding: Buffer.from([gsm ? 0 : 8]) };
    return this.hooks.mo && this.#call(this.hooks.mo, method, { id, ...addresses, ...bytes, priority: 0 });
  }

  /** `acknowledged` is false where the real one would call again. */
  async #call(url, method, fields) {
    const form = writeForm(fields);
    const answer = await (method.toUpperCase() === 'GET'
      ? this.push(`${url}${url.includes('?') ? '&' : '?'}${form}`, { method: 'GET' })
      : this.push(url, { type: FORM, body: form }));
    return { ...answer, acknowledged: answer.status < 400 && answer.text.trim() === 'ACK/Jasmin' };
  }

  #admit(fields, rules) {
    if (Object.keys(fields).length === 0) {
      throw new Refusal(400, 'Mandatory arguments not found, please refer to the HTTPAPI specifications.');
    }
    for (const [name, value] of Object.entries(fields)) {
      if (!rules[name]) throw new Refusal(400, `Argument [${name}] is unknown.`);
      if (!rules[name].test(value)) throw new Refusal(400, `Argument [${name}] has an invalid value: [${value}].`);
    }
    const missing = ['to', 'username', 'password'].find((name) => rules[name] && !(name in fields));
    if (missing) throw new Refusal(400, `Mandatory argument [${missing}] is not found.`);
    if (utf8(fields.username) !== this.username || utf8(fields.password) !== this.password) {
      throw new Refusal(403, `Authentication failure for username:${fields.username}`);
    }
  }

  #authorize(permission, reason) {
    if (!this.denied.includes(permission)) return;
    throw new Refusal(400, `Authorization failed for user [${this.username}] (${reason}).`);
  }

  #send(fields) {
    this.#admit(fields, SEND);
    const coding = Number(fields.coding ?? 0);
    const whole = bytesOf(fields, coding);
    const receipts = 'dlr-url' in fields || 'dlr-level' in fields || fields.dlr === 'yes';
    for (const [name, what] of Object.entries(PERMISSIONS)) {
      if (name in fields || (receipts && name.startsWith('dlr')))
        this.#authorize(what, `Setting ${what} not authorized`);
    }
    const [single, split] = coding <= 1 ? [160, 153] : [140, 134];
    const parts = whole.length <= single ? 1 : Math.min(Math.ceil(whole.length / split), this.maxParts);
    if (parts > 1) this.#authorize('long content', 'Long content not authorized');
    if (this.balance !== 'ND') {
      const price = parts * this.unitRate;
      if (this.balance < price) throw new Refusal(403, 'Cannot charge submit_sm, check RouterPB log file for details');
      this.balance -= price;
    }
    const bytes = whole.length <= single ? whole : whole.subarray(0, parts * split);
    const providerId = randomUUID();
    const from = fields.from && utf8(fields.from);
    const text = this.#onPhone(bytes, coding);
    this.messages.push({ to: `+${fields.to.replace('+', '')}`, from, text, providerId, coding, parts, fields });
    return providerId;
  }

  #onPhone(bytes, coding) {
    if (coding === 8) return new TextDecoder('utf-16be', { ignoreBOM: true }).decode(bytes);
    if (coding === 0 && this.defaultAlphabet === 'gsm7') return fromSeptets(bytes);
    return bytes.toString([0, 1, 3].includes(coding) ? 'latin1' : 'hex');
  }

  #balance(fields) {
    this.#admit(fields, ACCOUNT);
    this.#authorize('balance', 'Cannot check balance');
    return { balance: this.balance, sms_count: this.smsCount };
  }

  /** Counts UTF-8 bytes, not septets. */
  #rate(fields) {
    this.#admit(fields, RATE);
    this.#authorize('rate', 'Cannot check rate');
    const { length } = fields.content ?? '';
    const count = length <= 160 ? 1 : Math.ceil(length / 153);
    return { unit_rate: this.balance === 'ND' ? 0 : this.unitRate, submit_sm_count: count };
  }
}

function bytesOf({ content, 'hex-content': hex }, coding) {
  if (content === undefined && hex === undefined) throw new Refusal(400, 'content or hex-content not present.');
  if (content !== undefined && hex !== undefined) {
    throw new Refusal(400, 'content and hex-content cannot be used both in same request.');
  }
  if (hex !== undefined) {
    if (!/^([0-9a-f]{2})*$/i.test(hex)) throw new Refusal(400, `Invalid hex-content data: '${hex}'`);
    return Buffer.from(hex, 'hex');
  }
  const bytes = Buffer.from(content, 'latin1');
  return coding === 0 ? toSeptets(new TextDecoder('utf-8', { fatal: true }).decode(bytes).replaceAll('ç', 'Ç')) : bytes;
}

function page(status, title) {
  return { status, type: 'text/html', body: `<html><head><title>${status} - ${title}</title></head></html>` };
}

module.exports = { FakeJasmin };
