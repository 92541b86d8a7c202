const { randomBytes } = require('node:crypto');
const { xml2js } = require('xml-js');
const { inGsm, toSeptets } = require('./fake-handset');
const { FakeHttpProvider } = require('./fake-http');

const JSON_TYPE = 'application/json';
const HOUR_MS = 3_600_000;
const PRICES = [
  { isocode: 'PT', prefix: '351', name: 'Portugal', credits: 0.95 },
  { isocode: 'IT', prefix: '39', name: 'Italy', credits: 1.2 },
  { isocode: 'KR', prefix: '82', name: 'Korea, Republic of', credits: 0.8 },
];

const stamp = (time = Date.now()) => new Date(time).toISOString().replace('T', ' ').slice(0, 19);
const json = (value, status) => ({ status, type: JSON_TYPE, body: JSON.stringify(value) });
const tags = (fields) => Object.entries(fields).reduce((all, [name, value]) => `${all}<${name}>${value}</${name}>`, '');
const xml = (root, inner) => ({
  type: 'text/xml',
  body: `<?xml version="1.0" encoding="UTF-8"?><${root}>${inner}</${root}>`,
});

/** Throws for what an XML parser refuses. */
function readXml(text) {
  if (/[^\t\n\r\x20-\uffff]/.test(text)) throw new Error('Illegal character');
  const [root] = xml2js(text.replace(/\r\n?/g, '\n'), { captureSpacesBetweenElements: true }).elements;
  if (root.name !== 'sms') throw new Error('Wrong root');
  const textOf = ({ elements = [] }) => elements.map((node) => node.text ?? node.cdata).join('');
  const valueOf = (node) =>
    node.name === 'recipient' ? (node.elements ?? []).map((number) => ({ msisdn: textOf(number) })) : textOf(node);
  return Object.fromEntries(root.elements.map((node) => [node.name, valueOf(node)]));
}

/**
 * LabsMobile's JSON and XML APIs. Like the real one it sets neither `long` nor `ucs2` itself, refuses with HTTP 200,
 * and answers code 0 for a repeat that its filter then drops. Those are kept in `filtered`, test sends in `simulated`.
 */
class FakeLabsMobile extends FakeHttpProvider {
  username = 'demo@example.com';
  password = 'demo-api-token';
  credits = 1_000_000;
  /** The XML API refuses a login with this status and no body. */
  bareRefusals = [401];
  filtered = [];
  simulated = [];
  /** Its answer about an unknown message is undocumented. */
  unknownAnswer = xml('response', tags({ subid: '', msisdn: '', status: '' }));

  config() {
    return {
      settings: { kind: 'labsmobile', url: this.url },
      credentials: { username: this.username, password: this.password },
    };
  }

  handle({ method, path, headers, query, body }) {
    if (headers.authorization !== `Basic ${Buffer.from(`${this.username}:${this.password}`).toString('base64')}`) {
      if (path === '/hlr/') return json({ error: 'invalidauth' }, 500);
      return path.startsWith('/json/')
        ? json({ code: '401', message: 'Unauthorized' }, 401)
        : { status: 401, body: '' };
    }
    const posted = method === 'POST' && headers['content-type']?.startsWith(JSON_TYPE) ? readJson(body) : {};
    switch (`${method} ${path}`) {
      case 'POST /json/send':
        return json(this.#send(posted, 1));
      case 'POST /clients/':
        return xml('response', tags(this.#sendXml(headers, body)));
      case 'GET /ack.php':
        return this.#status(query.get('subid'), query.get('msisdn'));
      case 'GET /json/balance':
        return json({ code: 0, credits: String(this.credits) });
      case 'GET /balance.php':
        return xml('response', tags({ messages: this.credits }));
      case 'POST /json/prices':
        return posted.countries?.length ? prices(posted.countries, 'JSON') : json(result(51, 'Required fields'), 400);
      case 'GET /prices.php':
        return prices(query.get('countries')?.split(','), query.get('format'));
      case 'POST /json/scheduled':
        return json(this.#scheduled(posted));
      case 'GET /hlr/':
        return json(
          /^\d{7,15}(,\d{7,15})*$/.test(query.get('numbers')) ? { result: 'ok' } : { error: 'invalidnumber' },
        );
      default:
        return { status: 404, type: 'text/html', body: '<html><body>Not Found</body></html>' };
    }
  }

  /** Gives the answer to the last callback, or undefined when there is no URL to call. */
  async report(message, status) {
    await this.ack(message, 'operator');
    return status === 'delivered' ? this.ack(message, 'handset', 'DELIVRD') : this.ack(message, 'error', 'UNDELIV');
  }

  async ack(message, acklevel, desc = '') {
    const timestamp = stamp();
    Object.assign(message, { level: acklevel, desc, timestamp });
    const url = message.fields.ackurl ?? this.hooks.dlr;
    const status = acklevel === 'error' ? 'ko' : 'ok';
    const fields = { acklevel, msisdn: message.to.slice(1), status, desc, subid: message.providerId, timestamp };
    return url && this.push(`${url}?${new URLSearchParams(fields)}`, { method: 'GET' });
  }

  async click({ fields, providerId: subid, to }) {
    const visit = { ip: '192.0.2.10', useragent: 'ExampleBrowser/1.0', subid, msisdn: to.slice(1), timestamp: stamp() };
    return fields.clickurl && this.push(fields.clickurl, { type: JSON_TYPE, body: JSON.stringify(visit) });
  }

  /** There is no inbox to poll, so without `hooks.mo` the message is gone. */
  async inbound({ from, to = '+34600000099', text, at }) {
    const [msisdn, own] = [from, to].map((number) => number.replace('+', ''));
    const fields = { inbound_number: own, service_number: own, msisdn, message: text, timestamp: stamp(at) };
    return this.hooks.mo && this.push(this.hooks.mo, { type: JSON_TYPE, body: JSON.stringify(fields) });
  }

  #sendXml(headers, body) {
    const isForm = headers['content-type']?.startsWith('application/x-www-form-urlencoded');
    const data = isForm && new URLSearchParams(String(body)).get('XmlData');
    if (!data) return result(10, 'Missing XML data in request');
    let fields;
    try {
      fields = readXml(data);
    } catch {
      return result(11, 'Badly formed XML in request');
    }
    if (fields.acklevel && !fields.ackurl) return result(31, 'AckLevel has been given but missing AckUrl');
    if (fields.ackurl && !fields.acklevel) return result(32, 'AckUrl has been given but missing AckLevel');
    if (!/^(gateway|operator|handset|undefined)$/.test(fields.acklevel)) return result(33, 'Unknown AckLevel');
    return this.#send(fields, '1');
  }

  /** `on` is how this API writes a flag that is set. */
  #send(fields, on) {
    const has = (flag) => fields[flag] === on;
    const refusal = refusalOf(fields, has);
    if (refusal) return refusal;
    if (!has('test') && this.credits < 1) return result(35, 'The account has no enough credit for this sending');
    const subid = fields.subid ?? randomBytes(7).toString('hex').slice(1);
    const text = has('shortlink') ? fields.message.replace(/https?:\/\/\S+/, 'http://lm0.es/a1B2c') : fields.message;
    for (const { msisdn } of fields.recipient) {
      const to = `+${msisdn.replace('+', '')}`;
      const from = fields.tpoa ?? 'LABSMOBILE';
      const message = { to, from, text, providerId: subid, fields, level: 'processed', desc: '', at: Date.now() };
      const isRepeat = (other) => other.to === to && other.text === text && message.at - other.at < HOUR_MS;
      if (has('test')) this.simulated.push({ ...message, level: 'test' });
      else if (!has('nofilter') && this.messages.some(isRepeat)) this.#filter(message);
      else {
        this.messages.push(message);
        this.credits--;
      }
    }
    return { ...result(0, 'Message has been successfully sent.'), subid };
  }

  #filter(message) {
    this.filtered.push(message);
    // The real one would call again later; a receiver that is gone must not end the test run.
    this.ack(message, 'error', 'DUPLICATED').catch(() => {});
  }

  #status(subid, msisdn) {
    const all = [...this.messages, ...this.simulated, ...this.filtered];
    const found = all.find((message) => message.providerId === subid && message.to === `+${msisdn}`);
    if (!found) return this.unknownAnswer;
    const { level: status, desc, timestamp = stamp(found.at) } = found;
    return xml('response', tags({ subid, msisdn, status, credits: 1, desc, timestamp }));
  }

  #scheduled({ subid, cmd }) {
    if (!subid || !['cancel', 'send'].includes(cmd)) return { code: 51, message: 'Required fields missing.' };
    const pending = this.messages.filter(
      ({ providerId, fields, cancelled }) =>
        [providerId, '*'].includes(subid) && fields.scheduled > stamp() && !cancelled,
    );
    if (pending.length === 0) return { code: 52, message: 'Scheduled messages not found.' };
    for (const message of pending) message.cancelled = cmd === 'cancel';
    return { code: 0, message: 'Scheduled messages successfully cancelled.' };
  }
}

function result(code, message) {
  return { code: String(code), message };
}

function readJson(body) {
  try {
    return JSON.parse(body);
  } catch {
    return {};
  }
}

function refusalOf({ message, recipient, tpoa = '', subid = '', label = '', scheduled }, has) {
  if (typeof message !== 'string') return result(20, 'The message element must be present');
  if (message === '') return result(21, 'The message element cannot be empty');
  if (!recipient?.length) return result(23, 'There are no recipients');
  if (!has('ucs2') && ![...message].every((character) => inGsm(character) && character !== '¤')) {
    return result(27, 'This message contained one or more invalid character(s)');
  }
  const [length, single, long] = has('ucs2') ? [message.length, 70, 500] : [toSeptets(message).length, 160, 459];
  if (length > (has('long') ? long : single)) return result(22, 'Message too long');
  if (tpoa.length > (/^\d+$/.test(tpoa) ? 16 : 11)) return result(25, 'TPOA is exceeding max length');
  if (subid.length > 20) return result(28, 'Subid is exceeding maximum length');
  if (label.length > 255) return result(34, 'Label field too long');
  const bad = recipient.find(({ msisdn }) => !/^\+?(?!34(?![67]\d{8}$))[1-9]\d{6,14}$/.test(msisdn));
  if (bad) return result(36, `Msisdn format ${bad.msisdn} is not allowed`);
  if (scheduled === undefined) return undefined;
  if (!/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(scheduled)) return result(39, 'The scheduled field is not a datetime');
  return has('test') ? result(41, 'Scheduled messages cannot be sent in test mode') : undefined;
}

function prices(countries, format) {
  const rows = PRICES.filter(({ isocode }) => !countries || countries.includes(isocode));
  if (format === 'JSON') return json(Object.fromEntries(rows.map((row) => [row.isocode, row])));
  if (format === 'XML') return xml('prices', rows.map((row) => `<country>${tags(row)}</country>`).join(''));
  return { body: rows.map((row) => `${Object.values(row)}\n`).join('') };
}

module.exports = { FakeLabsMobile };
