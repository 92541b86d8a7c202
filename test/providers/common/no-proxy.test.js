const assert = require('node:assert/strict');
const { getProxyForUrl } = require('@node-red/nodes/core/network/lib/proxyHelper');
const { isExempt } = require('../../../dist/src/providers/common/no-proxy');

describe('A no_proxy list', () => {
  it("exempts the hosts that it does for core's http request node", () => {
    const urls = ['https://api.example.com', 'http://example.com:1401', 'http://notexample.com', 'http://[fd00::1]'];
    const entries = ['*', 'example.com', '.example.com', '*.example.com', '*example.com', 'API.Example.com', ''];
    const withPorts = [
      'example.com:1401',
      'example.com:80',
      '.example.com:443',
      '[fd00::1]',
      '[fd00::1]:81',
      'a, .com',
    ];
    for (const url of urls) {
      for (const entry of [...entries, ...withPorts]) {
        const env = { no_proxy: entry, http_proxy: 'http://proxy', https_proxy: 'http://proxy' };
        assert.equal(isExempt(new URL(url), [entry]), getProxyForUrl(url, { env }) === '', `${url} ${entry}`);
      }
    }
  });

  it('also takes address ranges, and any name of loopback for the others', () => {
    const exempts = (host, entry) => isExempt(new URL(`http://${host}`), [entry]);
    assert.ok(exempts('10.1.2.3', '10.0.0.0/8') && exempts('[fd00::1]', 'fd00::/8') && exempts('[::1]', 'localhost'));
    for (const entry of ['11.0.0.0/8', '10.0.0.0/99', 'fd00::/8', 'x/8', '/']) assert.ok(!exempts('10.1.2.3', entry));
  });
});
