const { FakeHttpProvider } = require('./fake-http');
const { GATEWAYS, Refusal } = require('./gateway-apis');

/**
 * One of the gateways in gateway-apis.js, chosen by `preset`, with the surface that fake-http.js describes.
 * Its `config()` holds only what a user of that preset enters.
 */
class FakeGateway extends FakeHttpProvider {
  username = 'demo';
  password = 'demo-pw';
  #count = 0;

  constructor({ preset = 'custom' } = {}) {
    super();
    this.preset = preset;
    this.api = GATEWAYS[preset];
    this.bareRefusals = this.api.bareRefusals;
  }

  config() {
    const { username, password, preset, url } = this;
    return { settings: { kind: 'http', preset, url, ...this.api.settings }, credentials: { username, password } };
  }

  handle(request) {
    const { api } = this;
    const route = `${request.method} ${request.path}`.replace(`/${this.username}/`, '/:account/');
    if (route !== api.sendRoute && route !== api.testRoute) return { status: 404, body: 'Not found' };
    try {
      api.authorize(request, this);
      if (route === api.testRoute) return json(200, { balance: 12.5 });
      const message = api.read(request, this);
      message.providerId ??= `g${String(++this.#count).padStart(8, '0')}`;
      this.messages.push(message);
      return json(...api.accept(message));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return typeof error.body === 'string' ? error : json(error.status, error.body);
    }
  }

  report(message, status) {
    return this.#call(message.reportUrl ?? this.hooks.dlr, this.api.report(message, status));
  }

  inbound({ from, to = '+34600000099', text }) {
    return this.#call(this.hooks.mo, this.api.inbound({ id: `in${++this.#count}`, from, to, text }));
  }

  #call(url, event) {
    if (!(event instanceof URLSearchParams)) {
      return this.push(url, { type: 'application/json', body: JSON.stringify(event) });
    }
    return this.push(url, { type: 'application/x-www-form-urlencoded', body: String(event) });
  }
}

function json(status, body) {
  return { status, type: 'application/json', body: JSON.stringify(body) };
}

module.exports = { FakeGateway };
