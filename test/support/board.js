const assert = require('node:assert/strict');
const http = require('node:http');
const { gunzipSync } = require('node:zlib');
const { until } = require('./wait');

const WALL_KEY = 'wall-key-0123456789abcdef';
let plants = 0;

/** A program that uses a board, and keeps its cookie. Unlike `fetch`, it sends only the headers that it is given. */
class BoardClient {
  /** `path` includes the HTTP root, and `headers` go with every request. */
  constructor(red, path = '/sms-board', headers = {}) {
    Object.assign(this, { red, path, headers });
  }

  /** `address` follows the board's path. A body that is no string or Buffer is sent as JSON. */
  request(method, address, { body, headers } = {}) {
    const all = {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(this.cookie && { cookie: this.cookie }),
      ...this.headers,
      ...headers,
    };
    return new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port: this.red.port, path: this.path + address, method, headers: all };
      http
        .request(options, (response) => readAnswer(response).then(resolve, reject))
        .on('error', reject)
        .end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    });
  }

  get(route, headers) {
    return this.request('GET', `/api/${route}`, { headers });
  }

  post(route, body = {}, headers = {}) {
    return this.request('POST', `/api/${route}`, { body, headers });
  }

  /** Asks for a code, and reads it on the sandbox's virtual phone. */
  async codeFor(number) {
    const texts = async () =>
      (await this.red.request('GET', 'sms-admin/phone')).body.messages.filter(
        (message) => message.number === number && /sign-in code/.test(message.text),
      );
    const known = new Set((await texts()).map(({ id }) => id));
    assert.equal((await this.post('sign-in', { number })).status, 200);
    const { text } = await until(
      async () => (await texts()).find(({ id }) => !known.has(id)),
      () => `a code for ${number}. The log:\n${this.red.log.slice(-2000)}`,
    );
    return /\b\d{6}\b/.exec(text)[0];
  }

  /** `setCookie` is then the header that the board answered with. */
  async signIn(number) {
    const answer = await this.post('session', { number, code: await this.codeFor(number) });
    assert.equal(answer.status, 200, answer.text);
    [this.setCookie] = answer.headers['set-cookie'];
    [this.cookie] = this.setCookie.split(';');
    return this;
  }

  async state() {
    const answer = await this.get('alarms');
    assert.equal(answer.status, 200, answer.text);
    return answer.body;
  }

  /** Waits until the board lists an alarm with this key that passes the check, and gives it. */
  alarm(key, check = () => true, timeoutMs = undefined) {
    const find = async () => (await this.get('alarms')).body?.alarms?.find((one) => one.key === key && check(one));
    return until(find, () => `the alarm ${key} on the board. The log:\n${this.red.log.slice(-2000)}`, timeoutMs);
  }
}

async function readAnswer(response) {
  const { statusCode: status, headers } = response;
  const bytes = Buffer.concat(await response.toArray());
  const text = (headers['content-encoding'] === 'gzip' && bytes.length > 0 ? gunzipSync(bytes) : bytes).toString();
  const body = text && /json/.test(headers['content-type']) ? JSON.parse(text) : undefined;
  return { status, headers, text, body, refusal: `${status} ${body?.error?.code}` };
}

const SANDBOX = { id: 'simulator', type: 'sms-provider', kind: 'sandbox', dailyLimit: 0 };

/**
 * A team with an alarm node and a board at `/<name>`, to go beside `SANDBOX`. Its people have numbers that no earlier team
 * had, since codes are limited for each number.
 */
function boardTeam(name, { team, alarm, board } = {}) {
  const serial = 100 + plants++;
  const people = ['Ana', 'Bo', 'Cy'].map((one, index) => ({ name: one, number: `+346001${serial}1${index}` }));
  const ids = { team: `${name}-team`, provider: SANDBOX.id };
  const steps = [{ to: '@oncall', waitSeconds: 3600 }];
  const credentials = { wallKey: WALL_KEY };
  return {
    path: `/${name}`,
    numbers: Object.fromEntries(people.map((person) => [person.name, person.number])),
    team: { id: ids.team, type: 'sms-team', name, people, ...team },
    alarm: { id: `${name}-alarm`, type: 'sms-alarm', ...ids, steps, groupSeconds: 0, ...alarm },
    board: { id: `${name}-board`, type: 'sms-board', ...ids, path: `/${name}`, credentials, ...board },
    get nodes() {
      return [this.team, this.alarm, this.board];
    },
  };
}

module.exports = { BoardClient, boardTeam, SANDBOX, WALL_KEY };
