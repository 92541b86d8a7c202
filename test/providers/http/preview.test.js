const assert = require('node:assert/strict');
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
});
