const assert = require('node:assert/strict');
const fc = require('fast-check');
const { differenceOf, readEvents } = require('../../dist/src/store/events/batch');
const { inputsOf, joinPacked, pack } = require('../../dist/src/store/outbox/inputs');
const { packArguments, stringifyWithRaw, unpackArguments } = require('../../dist/src/store/engine/raw-json');
const { readMarks, writeMarks } = require('../../dist/src/store/outbox/marks');
const { SqliteDatabase, IN_MEMORY } = require('../../dist/src/store/sqlite/database');

const asJson = (value) => JSON.parse(JSON.stringify(value));
const check = (arbitrary, test) => fc.assert(fc.asyncProperty(arbitrary, test));

const TEXT = fc.string({ unit: fc.constantFrom('a', '\t', '\n', '\r', '"', '\\', '\0', '\u2028', '😀', '\ud83d') });

describe('What the store packs for speed comes back the same:', () => {
  it('inputs, whatever their texts hold', () => {
    const message = fc.record(
      {
        body: fc.record({ to: TEXT, text: TEXT }),
        error: fc.record({ message: TEXT }),
        hold: fc.constant(true),
        routing: fc.record({ prefix: TEXT }),
      },
      { requiredKeys: ['body'] },
    );
    const json = TEXT.map((topic) => JSON.stringify({ topic }));
    const origin = fc.oneof(
      fc.record({ origin: json }),
      fc.record({ origin: fc.oneof(json, fc.nat()), shared: fc.constant(true) }),
    );
    const input = fc.tuple(origin, fc.array(message)).map(([rest, messages]) => ({ ...rest, messages }));
    return check(fc.array(input, { minLength: 1 }), async (inputs) => {
      const withJson = (one) => ({ ...one, json: JSON.stringify(one.body) });
      const expected = inputs.map((one) => ({ ...one, messages: one.messages.map(withJson) }));
      assert.deepEqual(asJson(inputsOf(joinPacked(inputs.map(pack)))), asJson(expected));
    });
  });

  it("events and settlements, whatever the provider's own data in them is", () => {
    const raw = fc.oneof(TEXT, fc.jsonValue(), fc.dictionary(TEXT, TEXT));
    const items = fc.array(fc.record({ to: TEXT, raw }, { requiredKeys: [] }));
    const account = fc.record({ name: TEXT });
    const call = fc.oneof(
      fc.tuple(fc.constant('receive'), fc.tuple(fc.array(fc.record({ account, events: items })))),
      fc.tuple(fc.constantFrom('settle', 'other'), fc.tuple(account, items)),
    );
    return check(call, async ([name, args]) => {
      const before = asJson(args);
      const unpacked = unpackArguments(name, packArguments(name, args));
      assert.deepEqual([asJson(unpacked), asJson(args)], [before, before]);
      for (const item of name === 'receive' ? unpacked[0].flatMap(({ events }) => events) : unpacked[1])
        assert.deepEqual(JSON.parse(stringifyWithRaw(item)), asJson(item));
    });
  });

  it('records, of which only the differences are stored, and no two share an object', () => {
    const value = fc.constantFrom(undefined, null, 0, 1, '', '1', false, { code: 1 }, [1]);
    const record = fc.dictionary(fc.constantFrom('id', 'to', 'error'), value);
    return check(fc.array(record), async (records) => {
      const entries = records.map((sms, index) => {
        const difference = index > 0 && differenceOf(sms, records[index - 1]);
        return difference ? [{ sms: difference }, null, 1] : [{ sms }, null];
      });
      const read = readEvents(JSON.stringify({ entries })).entries.map(([{ sms }]) => sms);
      assert.deepEqual(read, asJson(records));
      const objects = read.flatMap(Object.values).filter((field) => field && typeof field === 'object');
      assert.equal(new Set(objects).size, objects.length);
    });
  });

  it('marks, which are stored as runs, or one by one as version 1 did', () => {
    const mark = fc.tuple(fc.nat(5), fc.constantFrom(1, 1, 2), fc.constantFrom(0, 20_000, 20_000));
    return check(fc.array(mark, { maxLength: 40, size: 'max' }), async (marks) => {
      assert.deepEqual(readMarks(writeMarks(marks)), marks);
      assert.deepEqual(readMarks(JSON.stringify(marks)), marks);
    });
  });

  it('rows, of which a value that all share is bound once', async () => {
    const database = await SqliteDatabase.open(IN_MEMORY);
    await database.run('CREATE TABLE sample (a bigint, b text, c bigint)');
    const columnOf = (value, length) =>
      fc.oneof(
        value.map((one) => Array(length).fill(one)),
        fc.array(value, { minLength: length, maxLength: length }),
      );
    const values = [fc.option(fc.nat(2)), fc.option(fc.constantFrom('x', '?', '1')), fc.option(fc.nat(2))];
    const columns = fc
      .integer({ min: 1, max: 170 })
      .chain((length) => fc.tuple(...values.map((value) => columnOf(value, length))));
    await check(columns, async ([a, b, c]) => {
      const rows = a.map((first, index) => [first, b[index], c[index]]);
      await database.run('DELETE FROM sample');
      await database.runBatch('INSERT INTO sample SELECT * FROM ROWS($1, a bigint, b text, c bigint) AS r', rows, []);
      assert.deepEqual(await database.query('SELECT * FROM sample ORDER BY rowid'), rows);
    });
    database.close();
  });
});
