const assert = require('node:assert/strict');
const { ProviderBench } = require('../../support/provider-bench');
const { setupOf } = require('../../support/provider-setups');
const { until } = require('../../support/wait');

describe('A poll for replies that are handed out once', () => {
  for (const [kind, settings] of Object.entries({ infobip: {}, smstrend: { inboundMethod: 'new' } })) {
    describe(kind, () => {
      const { provider, Fake } = setupOf(kind);
      const bench = new ProviderBench(provider, Fake, { settings });

      it('runs to its end when the adapter is stopped', async () => {
        const { fake, adapter } = bench;
        await fake.inbound({ from: '+34600000010', text: 'PUMP ON' });
        const handle = fake.handle.bind(fake);
        let release;
        fake.handle = (request) => new Promise((resolve) => (release = () => resolve(handle(request))));
        const polling = adapter.feeds.replies(undefined);
        await until(() => release);
        await adapter.stop();
        release();
        assert.equal((await polling).events[0].text, 'PUMP ON');
      });
    });
  }
});
