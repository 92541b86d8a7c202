const assert = require('node:assert/strict');
const fc = require('fast-check');
const { matchPattern } = require('../../../dist/src/providers/http/pattern');
const { LONG_ID } = require('../../support/awkward-input');
const { GATEWAYS } = require('../../support/gateway-apis');
const EXAMPLES = require('./fixtures/wire.json');
const { CustomBench } = require('./harness');

const PAGE = '<!DOCTYPE html><html><body style="color: red">Sign in</body></html>';
const WAITS = 'unreachable path retry failover';
const REFUSED = 'provider_error message failover';

describe('Custom HTTP: the answer', () => {
  const bench = new CustomBench();

  async function judges(settings, ...cases) {
    bench.open(settings);
    for (const [status, body, verdict] of cases) {
      assert.equal(await bench.scopedVerdictOn(status, body), verdict, `${status} ${body}`);
    }
  }

  for (const { name, preset, status, body, verdict } of EXAMPLES.filter((example) => example.verdict)) {
    it(`${name}: ${verdict}`, () =>
      judges({ preset, fields: '', ...GATEWAYS[preset]?.settings }, [status, body, verdict]));
  }

  it('is accepted with nothing configured, unless it is a page or has a failing status', () =>
    judges(
      {},
      [200, 'Queued', 'accepted'],
      [204, '', 'accepted'],
      [200, PAGE, 'doubt'],
      [400, 'Bad number', REFUSED],
      [401, 'Bad key', 'auth account failover'],
      [403, 'Blocked', WAITS],
      [400, PAGE, WAITS],
      [500, 'Oops', 'doubt'],
    ));

  it('is judged by its status, then by its start, then by its HTTP status', () =>
    judges(
      {
        answerFields: 'status=result.code\nerror=result.text',
        answerMap: '0, Sent = accepted; 500 = no_credit\n7 = throttled; 8 = doubt; No  way = blocked; http 403 = auth',
      },
      [200, '{"result":{"code":0}}', 'accepted'],
      [200, '{"result":{"code":" SENT "}}', 'accepted'],
      [403, '{"result":{"code":500}}', 'no_credit account failover'],
      [200, '{"result":{"code":7}}', 'throttled account retry failover'],
      [200, '{"result":{"code":8}}', 'doubt'],
      [200, '{"result":{"code":9}}', REFUSED],
      [500, '{"result":{"code":9}}', 'doubt'],
      [403, 'No way!', 'blocked message failover'],
      [502, 'No way to the upstream server', 'doubt'],
      [403, 'No wayfarers', 'auth account failover'],
      [403, PAGE, WAITS],
      [200, '{"result":{}}', 'doubt'],
      [200, '{"result":{"code":0', 'doubt'],
      [200, '0 messages were sent', 'doubt'],
    ));

  it('takes * only for a 2xx that has a status', () =>
    judges(
      { answerFields: 'status={{value}}:*', answerMap: 'ERR = blocked; * = accepted' },
      [200, '17: fine', 'accepted'],
      [200, 'ERR: no', 'blocked message failover'],
      [200, 'Welcome', 'doubt'],
      [200, PAGE, 'doubt'],
      [502, 'Error: no upstream', 'doubt'],
    ));

  it('is not accepted without the success that the map lists, or with an error', async () => {
    await judges({ answerMap: 'OK = accepted' }, [200, 'OK 17', 'accepted'], [200, 'FAILED', 'doubt']);
    await judges(
      { answerFields: 'error=error' },
      [200, '{"error":false}', 'accepted'],
      [200, '{"error":"No"}', REFUSED],
    );
    assert.match(bench.outcome.error.message, /It said: No$/);
  });

  it('gives its id from JSON, XML, a form, plain text or a page of the gateway', async () => {
    for (const [answerFields, body] of [
      ['id=0.ids.1', `[{"ids":[1,${LONG_ID}]}]`],
      ['id=none\nID: sms.id', `\ufeff{"sms":{"id":"${LONG_ID}"}}\r\n`],
      ['id=sms.0.id', `<?xml version="1.0"?><reply><sms><id>${LONG_ID}</id></sms></reply>`],
      ['id=reply.sms.id', `<reply><sms><id> ${LONG_ID} </id></sms></reply>`],
      ['id=*id="{{value}}"*', `<reply id="${LONG_ID}"/>`],
      ['id=msgid', `status=0&msgid=${LONG_ID}`],
      ['id=*ID:{{value}}*', `[OK]\nid: ${LONG_ID}\nparts: 1`],
      ['status=*<b>{{value}}</b>*\nid=*#{{value}}<*', `<html><b>Sent</b> #${LONG_ID}</html>`],
    ]) {
      await judges({ answerFields, answerMap: 'Sent = accepted' }, [200, body, 'accepted']);
      assert.deepEqual([bench.outcome.ids, bench.outcome.noReport], [[LONG_ID], true]);
    }
  });

  it('finds no id among what every object has', () =>
    judges({ answerFields: 'id=constructor.name\nid=list.length' }, [200, '{"list":[1]}', 'doubt']));

  it('is read by a pattern as a regular expression would read it', () => {
    const text = fc.string({ unit: fc.constantFrom(...'aB:'), maxLength: 10 });
    const pieces = fc.array(fc.string({ unit: fc.constantFrom(...'Ab:'), minLength: 1, maxLength: 2 }), {
      maxLength: 2,
    });
    const property = fc.property(
      pieces,
      pieces,
      fc.boolean(),
      fc.boolean(),
      text,
      (before, after, lead, trail, body) => {
        const head = `${lead ? '*' : ''}${before.join('*')}`;
        const tail = `${after.join('*')}${trail && after.length > 0 ? '*' : ''}`;
        const expression = new RegExp(`^${head.replaceAll('*', '.*?')}(.*?)${tail.replaceAll('*', '.*?')}$`, 'i');
        assert.equal(matchPattern(`${head}{{value}}${tail}`, body), expression.exec(body)?.[1]);
      },
    );
    fc.assert(property, { numRuns: 5000 });
  });

  describe('to a connection test', () => {
    it('only connects without a test path, and says so', async () => {
      bench.open({ path: '/send', headers: 'X-Key: {{password}}' });
      bench.answerWith({ status: 404, body: PAGE });
      await assert.rejects(bench.adapter.test(), /Only the connection.*HTTP 404.*not tested/);
      const [{ method, path, rawQuery, headers }] = bench.fake.requests;
      assert.deepEqual([method, path, rawQuery, headers['x-key']], ['GET', '/', '', undefined]);
      bench.answerWith({ status: 502, body: PAGE });
      await assert.rejects(bench.adapter.test(), /HTTP 502/);
    });

    it('fails for refused credentials, a wrong path or a server fault', async () => {
      bench.open({ testPath: 'balance?key={{password}}', answerMap: 'HTTP 403, Bad key = auth' });
      for (const [status, body, code] of [
        [401, 'Who?', 'auth'],
        [403, '', 'auth'],
        [200, 'Bad key', 'auth'],
        [404, 'Not found', 'unreachable'],
        [500, 'Oops', 'provider_error'],
      ]) {
        bench.answerWith({ status, body });
        await assert.rejects(bench.adapter.test(), { code });
      }
      for (const answer of [
        { body: '' },
        ...[
          'Credit: 12.5',
          'error=0&balance=3',
          'OK, no errors',
          '{"balance":3,"error":null,"errors":[]}',
          '{"error":{"code":0,"text":"No error"}}',
          '{"messages":[{"status":"failed","error":"Absent"}],"failed":2}',
          '<account><error>0</error><credit>4</credit></account>',
        ].map((body) => ({ body })),
      ]) {
        bench.answerWith(answer);
        assert.match(await bench.adapter.test(), /did not refuse the credentials/);
      }
      assert.equal(bench.fake.requests.at(-1).rawQuery, 'key=demo-pw');
    });

    it('does not pass on an answer that reports an error, and quotes it without secrets', async () => {
      const described = { answerFields: 'status=result\nerror=why', answerMap: 'sent = accepted; E7 = no_credit' };
      for (const [settings, status, body] of [
        [{}, 400, 'No recipient'],
        [{}, 422, 'Missing receiver number'],
        [{}, 200, 'ERR: 001, Authentication failed for demo-pw'],
        [{}, 200, '{"success":false}'],
        [{}, 200, '{"data":{"errors":[{"code":7}]}}'],
        [{}, 200, '<response><status>INVALID_KEY</status></response>'],
        [described, 200, '{"result":"error","error":"Invalid API key"}'],
        [described, 200, '{"result":"E7"}'],
        [described, 200, '{"result":17}'],
        [described, 200, '{"why":"Clave desconocida"}'],
      ]) {
        bench.open({ testPath: 'balance?key={{password}}', ...settings });
        bench.answerWith({ status, body });
        const quotes = ({ code, message }) =>
          code === 'unsupported' && message.endsWith(body.replace('demo-pw', '***'));
        await assert.rejects(bench.adapter.test(), quotes, body);
      }
      bench.answerWith({ body: '{"result":"ok","balance":3}' });
      assert.match(await bench.adapter.test(), /did not refuse/);
    });
  });
});
