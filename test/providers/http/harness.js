const { http } = require('../../../dist/src/providers/http');
const { createAdapter } = require('../../support/adapter-harness');
const { FakeHttpProvider } = require('../../support/fake-http');
const { ProviderBench } = require('../../support/provider-bench');

const FIELDS = 'to={{to}}\ntext={{text}}';

/** Takes any request, so that a test can look at what arrived. */
class AnyGateway extends FakeHttpProvider {
  config() {
    const credentials = { username: 'demo', password: 'demo-pw' };
    return { settings: { kind: 'http', url: this.url, fields: FIELDS }, credentials };
  }

  handle() {
    return { body: 'OK' };
  }
}

class CustomBench extends ProviderBench {
  constructor() {
    super(http, AnyGateway);
  }

  /** Sends, and gives the request as it arrived. */
  async requestFor(fields) {
    await this.deliver(fields);
    return this.fake.requests.at(-1);
  }

  /** Such as `auth account failover`. */
  async scopedVerdictOn(status, body) {
    const [code, ...recourse] = (await this.verdictOn({ status, body })).split(' ');
    return [code, this.outcome.scope, ...recourse].filter(Boolean).join(' ');
  }
}

/** Makes an adapter that is never used, to see whether its settings are taken. */
function create(values) {
  return createAdapter(http, { url: 'http://127.0.0.1', fields: FIELDS, ...values });
}

module.exports = { create, CustomBench, FIELDS, http };
