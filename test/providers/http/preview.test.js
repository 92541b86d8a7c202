const assert = require('node:assert/strict');
const { HARMLESS, mistakesIn } = require('../../../dist/src/providers/http/mistakes');
const { PRESETS } = require('../../../dist/src/providers/http/presets');
const { FIELDS, http } = require('./harness');

const { preview } = http.formQueries;

describe("Custom HTTP: the form's preview", () => {
  it('shows a request for every preset, with no secret in it', async () => {
    const secrets = { password: 'Zq9', webhookSecret: 'Zq9', publicUrl: 'https://me:Zq9@node-red.example.com' };
    for (const preset of Object.keys(PRESETS).filter((name) => name !== 'custom')) {
      const url = PRESETS[preset].url ? '' : 'http://me:Zq9@127.0.0.1:8080';
      const { request } = await preview({ preset, url, ...secrets }, {});
      assert.match(request, /^(GET|POST) http.*447700900123.*falling/s, preset);
      assert.match(request, /\*\*\*/);
      assert.doesNotMatch(request, /Zq9/);
    }
  });

  it('shows the whole request for the sample text', async () => {
    const { request } = await preview({ preset: '46elks', from: 'Plant7' }, { text: 'a&b é' });
    assert.deepEqual(request.split('\n'), [
      'POST https://api.46elks.com/a1/sms',
      'Authorization: Basic ***',
      'Content-Type: application/x-www-form-urlencoded',
      '',
      'to=%2B447700900123&from=Plant7&message=a%26b%20%C3%A9',
    ]);
  });

  it('judges a pasted answer, and tells what it found', async () => {
    const judge = async (status, answer) => {
      const { result, found, error } = (await preview({ preset: 'telnyx' }, { status, answer })).verdict;
      return [result, found, error?.code];
    };
    assert.deepEqual(await judge('', '{"data":{"id":"a1"}}'), ['accepted', { id: 'a1' }, undefined]);
    assert.deepEqual(await judge('400', '{"errors":[{"code":40300}]}'), ['refused', { status: '40300' }, 'opted_out']);
    assert.deepEqual(await judge('200', '<html>'), ['doubt', {}, 'provider_error']);
    assert.deepEqual(await judge('403', '<html>'), ['retried', {}, 'unreachable']);
    assert.match((await preview({ preset: 'telnyx' }, { status: 'OK', answer: '' })).problem.message, /HTTP status/);
  });

  it('names a mistake, and stands in for an address that is a variable or still empty', async () => {
    for (const url of ['${URL}', '']) {
      assert.match((await preview({ url, fields: FIELDS }, {})).request, /^POST https:\/\/gateway\.example\.com\n/);
    }
    assert.match((await preview({ fields: '${FIELDS}' }, {})).problem.message, /"fields" is an environment variable/);
    assert.match((await preview({ fields: 'to={{to}}' }, {})).problem.message, /lacks the text/);
  });

  it('tells what is read from a pasted call, and whether a report would find its message', async () => {
    const read = async (values, report) => (await preview({ fields: FIELDS, ...values }, { report })).report;
    const own = { reportMap: 'OK = delivered', answerFields: 'id=id' };
    const matchOf = async (values, report) => (await read({ ...own, ...values }, report))[0].match;
    const theirs = 'status=s\nproviderId=id';
    for (const call of [
      's=ok&id=a81',
      '?s=ok&id=a81',
      'GET /dlr?s=ok&id=a81 HTTP/1.1',
      ' {"s":"OK","id":"a81"}',
      '<r><s>ok</s><id>a81</id></r>',
    ]) {
      assert.deepEqual(await read({ ...own, reportFields: theirs }, call), [
        { type: 'report', status: 'delivered', id: 'a81', match: 'byTheirId', found: { providerId: 'a81' } },
      ]);
    }
    assert.equal(await matchOf({ reportFields: 'status=s\nid=id' }, 's=ok&id=a81'), 'notOurId');
    assert.equal(await matchOf({ reportFields: theirs, answerFields: '' }, 's=ok&id=a81'), 'noAnswerId');
    assert.equal(
      await matchOf({ reportFields: theirs }, 'https://example.com/dlr?ref=m0sample000000000001\ns=ok'),
      'byOurId',
    );
    const keyOf = async (report) => (await read({ ...own, reportFields: theirs }, report))[0].passedOver.key;
    assert.deepEqual(await Promise.all(['s=new&id=1', 'x=1', '{"s":'].map(keyOf)), [
      'unknownStatus',
      'notFound',
      'unreadable',
    ]);
    const { reply } = await preview({ preset: '46elks', country: 'US' }, { reply: 'from=6505550123&message=Yes' });
    assert.deepEqual(reply, [{ type: 'inbound', found: { from: '+16505550123', text: 'Yes' } }]);
  });

  it("finds each field's mistake at once, and none in a preset", () => {
    const broken = { url: '', path: '/#', fields: '{', headers: 'x', answerMap: 'x', inboundFields: 'from=f' };
    assert.deepEqual(
      mistakesIn({ ...HARMLESS, ...broken }).map(({ setting }) => setting),
      Object.keys(broken),
    );
    for (const preset of Object.values(PRESETS)) assert.deepEqual(mistakesIn({ ...HARMLESS, ...preset }), []);
  });
});
