const http = require('node:http');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { freePort } = require('./scratch');

/**
 * The base of the HTTP provider fakes, on loopback. A subclass implements `handle(request)`, which gives
 * `{ status, type, body, headers }`, and the surface that the contract and end-to-end suites use on every fake,
 * the SMSC included:
 *
 *   config()                     → { settings, credentials } for an sms-provider node that reaches this fake
 *   messages                     every accepted message as the phone would read it: { to: '+…', from, text, providerId }
 *   report(message, status)      'delivered' or 'undelivered': pushed if a URL is known, else left to be polled
 *   inbound({ from, to, text })  pushed if `hooks.mo` is set, else left to be polled
 *   hooks                        { dlr, mo }: the URLs that the account holder gave the provider
 */
class FakeHttpProvider {
  requests = [];
  messages = [];
  hooks = {};
  #lastPush;
  #faults = [];

  async start(port = 0) {
    this.server = http.createServer((request, response) => void this.#serve(request, response));
    // Only the client closes an idle connection. After a stall, a close from here could put a message in doubt.
    this.server.keepAliveTimeout = 0;
    await once(this.server.listen(port || (await freePort()), '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    this.url = `http://127.0.0.1:${this.port}`;
    return this;
  }

  async stop() {
    if (!this.server.listening) return;
    this.server.close();
    this.server.closeAllConnections();
    await once(this.server, 'close');
  }

  /**
   * Spoils the next `times` requests that `when` picks. With `handled` the request takes effect first. Then the
   * answer waits `delayMs`, and is dropped (`reset`), replaced (`status`, `body`, `headers`) or given as it was.
   */
  fail(fault) {
    this.#faults.push({ times: 1, when: () => true, ...fault });
  }

  heal() {
    this.#faults = [];
  }

  /** Calls a webhook as the provider would, with the URL's user and password as a Basic login. */
  async push(url, { method = 'POST', type, body } = {}) {
    this.#lastPush = [url, { method, type, body }];
    const { username, password, origin, pathname, search } = new URL(url);
    const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64');
    const headers = { ...(type && { 'content-type': type }), ...(username && { authorization: `Basic ${login}` }) };
    const answer = await fetch(origin + pathname + search, { method, body, headers });
    return { status: answer.status, text: await answer.text() };
  }

  /** Makes the last webhook call again, as after an answer that was lost. */
  pushAgain() {
    return this.push(...this.#lastPush);
  }

  async #serve(incoming, response) {
    const chunks = await incoming.toArray().catch(() => undefined);
    if (!chunks) return;
    const url = new URL(incoming.url, this.url);
    const body = Buffer.concat(chunks);
    const { method, headers } = incoming;
    const request = {
      method,
      headers,
      path: url.pathname,
      query: url.searchParams,
      rawQuery: url.search.slice(1),
      body,
    };
    this.requests.push(request);

    const fault = this.#faults.find(({ times, when }) => times > 0 && when(request));
    if (fault) fault.times--;
    const real = !fault || fault.handled ? await this.handle(request) : undefined;
    if (fault?.delayMs) await sleep(fault.delayMs, undefined, { ref: false });
    const answer = fault?.status ? fault : real;
    if (fault?.reset || !answer) return void response.destroy();
    response.writeHead(answer.status ?? 200, { 'content-type': answer.type ?? 'text/plain', ...answer.headers });
    response.end(answer.body);
  }
}

module.exports = { FakeHttpProvider };
