const assert = require('node:assert/strict');

const HTML = '<!DOCTYPE html><html><body>Welcome</body></html>';

/** The provider's own refusals, and a long stranger's, each made to quote `secret`. */
function echoesOf(examples, secret) {
  const echoes = examples.flatMap(({ status, body }) => {
    const text = typeof body === 'string' ? body : JSON.stringify(body ?? '');
    if (text.startsWith('KO|')) return { status, body: text + encodeURIComponent(secret) };
    if (/^(Error "|{"code":"[1-9])/.test(text)) return { status, body: text.replace(/"}?$/, ` ${secret}$&`) };
    const worded = text.replace(/"(text|description|message|detail)":"/, `$&${secret} `);
    return status >= 400 && worded !== text ? { status, body: worded } : [];
  });
  assert.ok(echoes.length > 0);
  return [...echoes, { body: `${'x'.repeat(290)} ${secret}` }];
}

/** What holds for every adapter that speaks HTTP. */
function overHttp(bench, examples) {
  it('is in doubt after a server fault', async () => {
    assert.equal(await bench.verdictOn({ status: 502, body: 'Bad gateway' }), 'doubt');
  });

  it('waits as long as a 429 asks', async () => {
    const answer = { status: 429, body: 'Slow down', headers: { 'retry-after': '7' } };
    assert.equal(await bench.verdictOn(answer), 'throttled retry failover');
    assert.equal(bench.outcome.retryAfterMs, 7000);
  });

  it('does not try wrong credentials again', async () => {
    bench.open({ password: 'not-it', apiKey: 'not-it' });
    const { scope, retry } = await bench.send();
    assert.deepEqual([scope, retry], ['account', false]);
  });

  for (const [body, wording] of [
    [HTML, /HTML/],
    ['', /empty/],
  ]) {
    it(`says so when the body is ${wording.source}`, async () => {
      bench.fake.fail({ status: 200, body, times: Infinity });
      const { kind, error } = await bench.send();
      assert.equal(kind, 'doubt');
      assert.match(error.message, wording);
      for (const ask of bench.questions()) await assert.rejects(ask, wording);
    });
  }

  it('keeps the password out of errors when the provider repeats it', async () => {
    const password = 'Zq9 &secret+Zq9';
    for (const { status, body } of echoesOf(examples, password)) {
      bench.open({ username: 'demo', password, apiKey: '' });
      bench.fake.heal();
      bench.fake.fail({ status: status ?? 200, body, times: Infinity });
      const results = [await bench.send()];
      for (const ask of bench.questions()) results.push(await ask().catch((error) => [error.stack, error.failure]));
      assert.doesNotMatch(JSON.stringify(results), /Zq9/);
    }
  });

  it('does not garble an id that holds a secret by chance', async () => {
    bench.fake.password = '0000';
    bench.open(bench.fake.config().credentials.apiKey && { password: '0000' });
    const { ids } = await bench.send();
    assert.deepEqual(ids, [bench.fake.messages[0].providerId]);
  });
}

module.exports = { overHttp };
