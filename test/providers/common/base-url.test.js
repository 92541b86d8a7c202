const assert = require('node:assert/strict');
const { createAdapter } = require('../../support/adapter-harness');
const { ProviderBench } = require('../../support/provider-bench');
const { setupOf } = require('../../support/provider-setups');

const PASTED = {
  infobip: ['/sms/3/messages', '/sms/2/text/advanced/', '/sms/1', '/account/1/balance'],
  jasmin: ['/send', '/send/', '/balance'],
  labsmobile: ['/json/send', '/json', '/clients/', '/get/send.php', '/balance.php'],
  smstrend: ['/Trend/SENDSMS', '/Trend', '/OESRs/SRNEWMESSAGES'],
};

describe('A URL that is pasted with its API path', () => {
  for (const [kind, paths] of Object.entries(PASTED)) {
    describe(kind, () => {
      const { provider, Fake } = setupOf(kind);
      const bench = new ProviderBench(provider, Fake);

      it('works, and names the same account', async () => {
        const { account } = bench.adapter;
        for (const path of paths) {
          assert.equal(bench.open({ url: bench.fake.url + path }).account, account);
          await bench.deliver();
        }
      });

      it("keeps a reverse proxy's own path", async () => {
        for (const path of ['', paths[0]]) {
          bench.open({ url: `${bench.fake.url}/sms/gateway${path}` });
          await bench.send();
        }
        const [plain, pasted] = bench.fake.requests.map(({ path }) => path);
        assert.deepEqual([plain, pasted], Array(2).fill(`/sms/gateway${paths[0]}`));
      });
    });
  }

  it('keeps the account of an SMStrend URL that holds the prefix in place of the setting', () => {
    const values = { url: 'https://example.com/Trend', pathPrefix: '/', username: 'jo', password: 'pw' };
    assert.equal(createAdapter(setupOf('smstrend').provider, values).adapter.account, 'jo@example.com/Trend');
  });
});
