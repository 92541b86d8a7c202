const assert = require('node:assert/strict');
const { Redactor } = require('../../../dist/src/providers/common/redact');

function redactorOf(...secrets) {
  const redactor = new Redactor();
  for (const secret of secrets) redactor.add(secret, 'ana');
  return redactor;
}

describe('Redactor', () => {
  const secret = 'p&ss "w/ó<rd>';
  const spellings = {
    'as typed': secret,
    'in a form': 'p%26ss+%22w%2F%C3%B3%3Crd%3E',
    'in a URL': 'p%26ss%20%22w%2F%C3%B3%3Crd%3E',
    'in lower-case escapes': 'p%26ss+%22w%2f%c3%b3%3crd%3e',
    'in JSON': 'p&ss \\"w/ó<rd>',
    'in JSON with escaped slashes': 'p&ss \\"w\\/ó<rd>',
    'in XML text': 'p&amp;ss "w/ó&lt;rd&gt;',
    'in an XML attribute': 'p&amp;ss &quot;w/ó&lt;rd&gt;',
    'in a Basic header': Buffer.from(`ana:${secret}`).toString('base64'),
  };
  for (const [name, spelling] of Object.entries(spellings)) {
    it('masks a secret that was escaped for a URL, and again for a form', () => {
      const redactor = new Redactor();
      redactor.add('hook/77 x');
      assert.equal(redactor.redact('url=%2Fsms%2Fhook%252F77%2520x%2Fdlr'), 'url=%2Fsms%2F***%2Fdlr');
    });

    it(`masks a secret ${name}`, () => {
      assert.equal(redactorOf(secret).redact(`a ${spelling} b ${spelling}`), 'a *** b ***');
    });
  }

  it('masks a pasted key without its spaces, and the longer of two secrets whole', () => {
    assert.equal(redactorOf(' key-1\n').redact('App key-1'), 'App ***');
    assert.equal(redactorOf('abc', 'abcdef').redact('abcdef'), '***');
  });

  it('leaves words alone for a very short secret, but not its Basic header', () => {
    assert.equal(redactorOf('', 'a').redact('a cat, Basic YW5hOmE='), 'a cat, Basic ***');
  });

  it('masks values and keys at any depth, in a copy', () => {
    const data = { list: [{ url: '/hunter2/dlr' }, 1, null], hunter2: true };
    assert.deepEqual(redactorOf('hunter2').redact(data), { list: [{ url: '/***/dlr' }, 1, null], '***': true });
    assert.equal(data.list[0].url, '/hunter2/dlr');
  });

  it('gives clean data back as it is', () => {
    const data = { list: [{ a: 'b' }, NaN], bytes: Buffer.from('x') };
    assert.equal(redactorOf('hunter2').redact(data), data);
  });

  it('treats __proto__ as an ordinary key', () => {
    const cleaned = redactorOf('hunter2').redact(JSON.parse('{"__proto__":{"a":"hunter2"}}'));
    assert.equal(JSON.stringify(cleaned), '{"__proto__":{"a":"***"}}');
  });
});
