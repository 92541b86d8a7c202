const assert = require('node:assert/strict');
const fc = require('fast-check');
const { outbound } = require('../../support/adapter-harness');
const { formFields } = require('../../support/provider-bench');
const { create, CustomBench, FIELDS } = require('./harness');

const PHONE = '+34600000010';
const SYNTAX = [
  ...'"\\&=+%#?/;,:{}[]<> \t\r\n\0à\u2028',
  '%20',
  '%d',
  '$&',
  '{{password}}',
  '{{',
  '&to=1',
  '","to":"1',
  '..',
];

/** Any Unicode, thick with what means something in a URL, a form, JSON, a header or a template. */
const anyText = fc
  .array(fc.oneof(fc.constantFrom(...SYNTAX), fc.string({ unit: 'binary', maxLength: 4 })), { maxLength: 12 })
  .map((pieces) => pieces.join(''))
  .filter((text) => text.trim() !== '');

describe('Custom HTTP: the request', () => {
  const bench = new CustomBench();

  describe("keeps a user's text as text", () => {
    const forAnyText = (check) =>
      fc.assert(
        fc.asyncProperty(anyText, async (text) => check(await bench.requestFor({ text }), text)),
        { numRuns: 150 },
      );

    it('in a query', () => {
      bench.open({ format: 'query', path: '/send?v=2' });
      return forAnyText(({ method, path, query, rawQuery }, text) => {
        assert.deepEqual([method, path, [...query].flat()], ['GET', '/send', ['v', '2', 'to', PHONE, 'text', text]]);
        assert.doesNotMatch(rawQuery, /\+/);
      });
    });

    it('in a form', () => {
      bench.open({ format: 'form' });
      return forAnyText(({ body }, text) => {
        assert.deepEqual([...new URLSearchParams(String(body))].flat(), ['to', PHONE, 'text', text]);
      });
    });

    it('in JSON', () => {
      bench.open({ fields: '{"sms": [{"to": "{{to}}", "text": "<{{text}}>"}], "n": 1, "urgent": true, "tag": null}' });
      return forAnyText(({ body }, text) => {
        assert.deepEqual(JSON.parse(body), { sms: [{ to: PHONE, text: `<${text}>` }], n: 1, urgent: true, tag: null });
      });
    });

    it('in a header, or refuses it', () => {
      bench.open({ fields: 'to={{to}}', headers: 'X-Text: {{text}}' });
      const property = fc.asyncProperty(anyText, async (text) => {
        if (/(?!\t)\p{Cc}/u.test(text.trim())) return bench.refuses({ text }, 'invalid_text', /"X-Text" cannot carry/);
        const { headers } = await bench.requestFor({ text });
        assert.equal(Buffer.from(headers['x-text'], 'latin1').toString(), text.trim());
      });
      return fc.assert(property, { numRuns: 300, examples: [['voilà'], ['a\r\nX-Other: 1']] });
    });

    it('in the path, or refuses it', async () => {
      bench.open({ format: 'query', path: '/send/{{text}}/now', fields: 'to={{to}}' });
      for (const text of ['.', '..']) await bench.refuses({ text }, 'invalid_text', /dots/);
      const property = fc.asyncProperty(anyText, async (text) => {
        fc.pre(!/^\.\.?$/.test(text));
        const { path } = await bench.requestFor({ text });
        assert.deepEqual(path.split('/').map(decodeURIComponent), ['', 'send', text, 'now']);
      });
      await fc.assert(property, { numRuns: 150 });
    });
  });

  it('fills in every placeholder, and leaves out a field that has no value', async () => {
    const names = ['to', 'toDigits', 'from', 'text', 'id', 'username', 'password', 'reportUrl', 'validityMinutes'];
    const fields = [
      ...names.map((name) => `${name} = {{ ${name} }}`),
      'coding={{unicode?2:0}}\r\nclass={{flash?0}}\n\nreport={{reportUrl?yes}}\nfixed=',
    ].join('\n');
    const always = { to: PHONE, toDigits: '34600000010', username: 'demo', password: 'demo-pw', fixed: '' };

    bench.open({ fields });
    const plain = formFields((await bench.requestFor({ text: '007' })).body);
    assert.deepEqual(plain, { ...always, id: bench.sent.id, text: '007', coding: '0' });

    bench.openPublic({ fields, format: 'json', reportFields: 'status=s', reportMap: '1 = delivered' });
    const { body } = await bench.requestFor({ text: 'Ж', from: 'Plant7', flash: true, validityMinutes: 5 });
    const { id } = bench.sent;
    const reportUrl = `${bench.context.webhookUrl('dlr')}?ref=${id}`;
    const chosen = { coding: '2', class: '0', report: 'yes' };
    assert.deepEqual(JSON.parse(body), {
      ...always,
      ...chosen,
      id,
      reportUrl,
      text: 'Ж',
      from: 'Plant7',
      validityMinutes: '5',
    });
  });

  it('leaves out an item of a list and a header that have no value', async () => {
    bench.open({ fields: '["{{to}}", "{{from}}", "{{text}}"]', headers: 'X-From: {{from}}' });
    const { body, headers } = await bench.requestFor({ text: 'Hi' });
    assert.deepEqual([JSON.parse(body), headers['x-from']], [[PHONE, 'Hi'], undefined]);
  });

  it('sends textBytes as UTF-8 for a GSM text, and as UTF-16BE for any other', async () => {
    bench.open({ format: 'query', fields: 'to={{toDigits}}\nt={{textBytes}}' });
    assert.equal((await bench.requestFor({ text: 'é €' })).rawQuery, 'to=34600000010&t=%C3%A9%20%E2%82%AC');
    assert.equal((await bench.requestFor({ text: 'Ж😀' })).rawQuery, 'to=34600000010&t=%04%16%D8%3D%DE%00');
  });

  it("sends a Basic login, a key without its stray space, and the user's own content type", async () => {
    const headers = 'Authorization: {{basic}}\nX-Key: {{password}}\ncontent-type: application/vnd.sms+json';
    bench.open({ format: 'json', headers, password: 'key\n' });
    const sent = (await bench.requestFor()).headers;
    assert.deepEqual(
      [sent.authorization, sent['x-key'], sent['content-type']],
      [`Basic ${btoa('demo:key\n')}`, 'key', 'application/vnd.sms+json'],
    );
  });

  it('takes a URL that was pasted with its path, or with the start of it', async () => {
    for (const [pasted, path, expected] of [
      ['/cgi-bin/sendsms', '/cgi-bin/sendsms', '/cgi-bin/sendsms'],
      ['/sms/api/', 'api/send?v=2', '/sms/api/send'],
      ['/xms/plan/batches', '/xms/{{username}}/batches', '/xms/demo/batches'],
      ['/v2', '/{{username}}/send', '/v2/demo/send'],
      ['/api/send', '', '/api/send'],
    ]) {
      bench.open({ url: bench.fake.url + pasted, path });
      assert.equal((await bench.requestFor()).path, expected);
    }
  });

  it('offers flash only if the template names it, and refuses a text past the part limit', async () => {
    assert.equal(bench.adapter.capabilities.flash, false);
    assert.equal(bench.open({ fields: `${FIELDS}\nf={{flash?1}}`, partLimit: 2 }).capabilities.flash, true);
    await bench.deliver({ text: 'x'.repeat(306) });
    await bench.refuses({ text: 'x'.repeat(307) }, 'too_long', /3 parts, and the limit is 2/);
  });

  it('lets a setting that is filled in win over the preset', async () => {
    bench.open({ preset: 'kannel', fields: '', path: '/other', partLimit: 2, answerMap: 'OK = accepted' });
    const { method, path, query } = await bench.requestFor({ text: 'x'.repeat(200) });
    assert.deepEqual([method, path, query.get('coding')], ['GET', '/other', '0']);
  });
});

describe('Custom HTTP: a mistake in the settings', () => {
  const reports = { reportFields: 'status=s\nid=i', reportMap: '1 = delivered' };
  const kannel = { preset: 'kannel', fields: '', username: 'demo', password: 'demo-pw' };
  const MISTAKES = [
    [{ url: '' }, /"url" is empty/],
    [{ url: 'http://{{from}}.example.com' }, /"url" has a placeholder/],
    [{ url: 'http://127.0.0.1/{{to}}' }, /"url" has a placeholder/],
    [{ path: 'https://127.0.0.1/send' }, /"path" is a whole address/],
    [{ path: '/send#top' }, /"path" has a #/],
    [{ fields: '' }, /"fields" lacks the recipient/],
    [{ fields: 'to={{to}}\ntext={{text?yes}}' }, /"fields" lacks the text/],
    [{ fields: '{"text": "{{text}}"}' }, /lacks the recipient. Put it in the JSON, like "to": "{{to}}"/],
    [{ fields: '{"to": "{{to}}"}' }, /lacks the text. Put it in the JSON/],
    [{ fields: `${FIELDS}\nn={{text|number}}` }, /unknown placeholder/],
    [{ fields: 'to={{number}}' }, /unknown placeholder "number". Use one of to, toDigits/],
    [{ fields: 'to={{to}\ntext={{text}}' }, /not closed/],
    [{ fields: `${FIELDS}\nu={{unicode}}` }, /like {{unicode\?1:0}}/],
    [{ fields: `${FIELDS}\n{{id}}=1` }, /placeholder in a name/],
    [{ fields: `${FIELDS}\nZq9` }, /"fields" cannot be read in line 3/],
    [{ fields: 'key=Zq9&to={{to}}&text={{text}}' }, /several fields in the line of "key"/],
    [{ fields: '{"key": "Zq9", "to": {{to}}}' }, /not valid JSON.*inside straight quotes/],
    [{ fields: '{"to": "{{to}}", "text": "{{text}}", "n": 12345678901234567890}' }, /too long to stay exact/],
    [{ fields: '{"to": "{{to}}", "text": "{{text}}"}', format: 'form' }, /is JSON, but the format is form/],
    [{ fields: '{"to": "{{to}}", "text": "{{textBytes}}"}' }, /only a query or a form/],
    [{ headers: 'Bearer Zq9' }, /"headers" cannot be read in line 1/],
    [{ headers: 'Bearer Zq9: 1' }, /not one plain word/],
    [{ headers: 'Host: {{from}}' }, /sets Host/],
    [{ headers: 'X-Key: {{password}}' }, /"password" is empty/],
    [{ headers: 'X-Key: {{password}}', password: 'Zq9\nZq9' }, /"X-Key" cannot carry a line break/],
    [{ preset: 'sinch', password: 'token' }, /"username" is empty/],
    [{ testPath: '/send?to={{to}}' }, /"testPath" must send nothing/],
    [{ answerFields: 'state=s' }, /unknown name "state". Use one of status, id, error/],
    [{ answerFields: 'id=' }, /does not say where "id" is/],
    [{ answerFields: 'id=OK *' }, /needs {{value}} once/],
    [{ answerFields: 'id={{value}}:{{value}}' }, /needs {{value}} once/],
    [{ answerFields: 'status=s' }, /does not say which status is a success/],
    [{ answerMap: 'OK' }, /"answerMap" cannot be read at "OK"/],
    [{ answerMap: 'OK = sent' }, /has "sent" after an =. Use one of accepted, doubt/],
    [{ answerMap: 'OK = accepted; ok = auth' }, /two meanings/],
    [{ ...reports, reportFields: 'id=i' }, /lacks the status/],
    [{ ...reports, reportFields: 'status=s' }, /which message a report is about/],
    [{ ...reports, reportMap: '' }, /"reportMap" is empty/],
    [{ ...reports, reportMap: '* = delivered' }, /any unknown status delivered/],
    [{ inboundFields: 'from=f' }, /lacks "text"/],
    [{ inboundFields: 'from=f\ntext=t\nif=inbound' }, /one condition/],
    [{ ...kannel, publicUrl: 'https://example.com/señal' }, /"publicUrl" would put a %/],
    [{ ...kannel, publicUrl: 'https://example.com', webhookSecret: 'Zq9/' }, /"webhookSecret" would put a %/],
  ];

  it('is refused with the setting and the remedy, and without a key that was typed in', () => {
    for (const [values, message] of MISTAKES) {
      assert.throws(() => create(values), { message }, JSON.stringify(values));
      assert.throws(() => create(values), { code: /^(invalid_option|auth)$/, message: /^(?!.*Zq9)/ });
    }
  });

  it('gives an SmsError or a working adapter, whatever is typed', () => {
    const words = [...SYNTAX, '}}', '*', 'to={{to}}\ntext={{text}}\n', 'status=', '{{value}}', '{{flash?', '=accepted'];
    const typed = fc.array(fc.constantFrom(...words), { maxLength: 8 }).map((pieces) => pieces.join(''));
    const names = fc.constantFrom(
      'path',
      'fields',
      'headers',
      'answerFields',
      'answerMap',
      'inboundFields',
      'testPath',
    );
    const property = fc.property(names, typed, (name, value) => {
      let adapter;
      try {
        ({ adapter } = create({ [name]: value }));
      } catch (error) {
        assert.match(error.failure.message, /^The setting "\w+"/);
        return;
      }
      assert.equal(adapter.check(outbound()), undefined);
    });
    fc.assert(property, { numRuns: 2000 });
  });
});
