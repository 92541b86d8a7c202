const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SmsError } = require('../../../dist/src/common/errors');
const body = require('../../../dist/src/providers/common/body');

const { decodeBody, parseJson, parseXml, parseFormBytes, pushFields, unescapeField } = body;
const refuses = (read, message) => assert.throws(read, (e) => e instanceof SmsError && message.test(e.message));
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

describe('provider bodies', () => {
  describe('decodeBody', () => {
    const text = '{"text":"Presión"}';
    const spellings = {
      'UTF-8': Buffer.from(text),
      'UTF-8 with a mark': Buffer.from(`\ufeff${text}`),
      'UTF-16LE with a mark': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'UTF-16BE with a mark': utf16be(`\ufeff${text}`),
      'bare UTF-16LE': Buffer.from(text, 'utf16le'),
      'bare UTF-16BE': utf16be(text),
      'Latin-1': Buffer.from(text, 'latin1'),
      'Latin-1 behind a UTF-8 mark': Buffer.from(`\xef\xbb\xbf${text}`, 'latin1'),
    };
    for (const [name, bytes] of Object.entries(spellings)) {
      it(`reads ${name}`, () => assert.equal(decodeBody(bytes, 'application/json; charset=utf-8'), text));
    }

    it('reads valid UTF-8 as such, whatever is declared', () => {
      assert.equal(decodeBody(Buffer.from(text), 'text/plain; charset=ISO-8859-1'), text);
    });

    it('takes another set from the header or the XML declaration', () => {
      assert.equal(decodeBody(Buffer.from([0xb6]), 'text/plain; charset=iso-8859-5'), 'Ж');
      const xml = Buffer.from('<?xml version="1.0" encoding="ISO-8859-15"?><a>\xa4</a>', 'latin1');
      assert.equal(parseXml(decodeBody(xml)).value, '€');
    });

    it('falls back to Windows-1252', () => {
      assert.equal(decodeBody(Buffer.from([0x80, 0x93, 0xf3]), 'text/plain; charset=windows-9'), '€“ó');
    });
  });

  describe('parseJson', () => {
    it('keeps every digit of a long id, and leaves other numbers and strings alone', () => {
      const text = '{"id":17724393001200000000002,"n":[1,-2.5e3,0.12345678901234567],"s":"\\"[ 12345678901234567\\\\"}';
      assert.deepEqual(parseJson(text), {
        id: '17724393001200000000002',
        n: [1, -2500, Number('0.12345678901234567')],
        s: '"[ 12345678901234567\\',
      });
    });

    it('agrees with JSON.parse where no number is long', () => {
      const texts = fc.json({ maxDepth: 5, stringUnit: 'binary' }).filter((text) => !/\d{16}/.test(text));
      fc.assert(fc.property(texts, (text) => assert.deepEqual(parseJson(`${text}\r\n`), JSON.parse(text))));
    });

    it('allows 64 levels and no more', () => {
      const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
      assert.equal(JSON.stringify(parseJson(nested(64))), nested(64));
      refuses(() => parseJson(nested(65)), /more than 64 levels/);
    });

    it('does not quote a body that it cannot read', () => {
      refuses(() => parseJson('{"password": hunter2}'), /^The body is not valid JSON\.$/);
    });
  });

  describe('parseXml', () => {
    it('gives leaves as strings and repeated names as arrays', () => {
      const xml = '<?xml version="1.0"?>\n<r>\n <id>00123456789012345678901</id> <i>1</i><i> 2 </i><e/><!-- c --></r>';
      assert.deepEqual(parseXml(xml), { root: 'r', value: { id: '00123456789012345678901', i: ['1', ' 2 '], e: '' } });
    });

    it('reads entities, CDATA and line endings', () => {
      const { value } = parseXml('<t>&lt;&amp;amp;&#x1F600;&#13;<![CDATA[<&>]]> a\r\nb</t>');
      assert.equal(value, '<&amp;😀\r<&> a\nb');
    });

    it('refuses a DTD, but not a text that mentions one', () => {
      refuses(() => parseXml('<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>'), /DTD/);
      refuses(() => parseXml('<?xml version="1.0"?><!DOCTYPE a SYSTEM "a.dtd"><a/>'), /DTD/);
      assert.equal(parseXml('<a><![CDATA[<!DOCTYPE html>]]></a>').value, '<!DOCTYPE html>');
    });

    it('refuses a document that is cut short anywhere', () => {
      const xml = '<r><i><id>1</id></i><i><id>2</id></i></r>';
      for (let end = 1; end < xml.length; end++) refuses(() => parseXml(xml.slice(0, end)), /not valid XML/);
    });

    it('refuses what is not well formed, without quoting it', () => {
      for (const xml of ['hunter2', '<a></hunter2>', '<a/></hunter2>', '<a>&hunter2;</a>', '<a/><hunter2/>']) {
        refuses(() => parseXml(xml), /^The body is not valid XML(?!.*hunter2)/);
      }
    });

    it('allows 64 levels and no more', () => {
      const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
      assert.equal(parseXml(nested(64)).root, 'a');
      for (const depth of [65, 50000]) refuses(() => parseXml(nested(depth)), /more than 64 levels/);
    });
  });

  describe('forms', () => {
    it('keeps bytes, and the first of a name', () => {
      const fields = parseFormBytes('a=%00%ff+%zz&a=2&flag&=3');
      assert.deepEqual(Object.fromEntries(fields), { a: Buffer.from('\x00\xff %zz', 'latin1'), flag: Buffer.alloc(0) });
    });

    it('reads UTF-8 and Latin-1 alike', () => {
      for (const form of ['Presi%C3%B3n', 'Presi%F3n', 'Presión']) assert.equal(unescapeField(form), 'Presión');
    });

    it('lays the body over the query, without a mark or a closing line break', () => {
      assert.deepEqual(pushFields({ query: 'a=1&b=2', body: Buffer.from('\ufeffb=3\r\n') }), { a: '1', b: '3' });
    });
  });

  it('names an empty body and an HTML page', () => {
    for (const parse of [parseJson, parseXml]) {
      refuses(() => parse(' \r\n'), /empty/);
      refuses(() => parse('<!DOCTYPE html><html></html>'), /HTML page/);
      refuses(() => parse('<?xml version="1.0"?>\n<html><body/></html>'), /HTML page/);
    }
  });

  it('treats __proto__ as an ordinary key', () => {
    for (const value of [
      parseJson('{"__proto__":{"admin":"1"}}'),
      parseXml('<r><__proto__><admin>1</admin></__proto__></r>').value,
      pushFields({ query: '__proto__=1', body: Buffer.alloc(0) }),
    ]) {
      assert.deepEqual(Object.keys(value), ['__proto__']);
      assert.equal(Object.getPrototypeOf(value), Object.prototype);
      assert.equal(value.admin, undefined);
    }
  });

  it('throws nothing but SmsError on arbitrary input', () => {
    const pieces = '<a> </a> <b/> < > & &#0; <![CDATA[ ]]> <!-- <? ?> <!DOCTYPE { } [ ] " \\ : , 1 % = x'.split(' ');
    const markup = fc.array(fc.constantFrom(...pieces)).map((parts) => Buffer.from(parts.join('')));
    const readers = [
      (bytes) => parseJson(decodeBody(bytes)),
      (bytes) => parseXml(decodeBody(bytes)),
      (bytes) => pushFields({ query: bytes.toString(), body: bytes }),
    ];
    const property = fc.property(fc.oneof(markup, fc.uint8Array()), (bytes) => {
      for (const read of readers) {
        try {
          read(Buffer.from(bytes));
        } catch (error) {
          assert.ok(error instanceof SmsError, error);
        }
      }
    });
    fc.assert(property, { numRuns: 2000 });
  });
});
