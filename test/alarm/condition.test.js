const assert = require('node:assert/strict');
const fc = require('fast-check');
const { bitOf, readingOf } = require('../../dist/src/alarm/condition/reading');
const { readRules } = require('../../dist/src/alarm/condition/rules');
const { messageFor } = require('../../dist/src/alarm/condition/source');
const { MAX_TOPICS, Sources } = require('../../dist/src/alarm/condition/sources');
const { SEED } = require('../support/random');

const holdsFor = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: 300 });

/** `read` gives the messages that a reading causes. */
function nodeWith(rules, stored = []) {
  const sent = [];
  const sources = new Sources(readRules(rules), new Set(), 0, (change) => sent.push(messageFor(change)));
  for (const source of stored) sources.restore(JSON.parse(JSON.stringify(source)), 0);
  const read = (value, topic = 'tank') => {
    sources.read(topic, value, undefined, 0);
    return sent.splice(0);
  };
  return { sources, read };
}
const stateOf = ({ payload, alarmOptions }) => (payload === false ? 'clear' : alarmOptions.severity);

describe("a condition's reading", () => {
  it('is the same number as text, bytes or a register, with a point or a comma', () => {
    holdsFor(fc.double({ noNaN: true, noDefaultInfinity: true }), (given) => {
      const text = String(given);
      for (const form of [text, ` ${text}\r\n`, text.replace('.', ','), Buffer.from(`${text}\0`), [Number(text)]])
        assert.equal(readingOf(form).number, Number(text));
    });
    assert.deepEqual(
      ['1.234,5', '1,234.5', '1 234,5', '−3'].map((text) => readingOf(text).number),
      [1234.5, 1234.5, 1234.5, -3],
    );
  });

  it('has the bits of a 16-bit word, however that is written', () => {
    holdsFor(fc.nat(0xffff), fc.nat(15), (word, bit) => {
      const [signed, hex, binary] = [Int16Array.of(word)[0], word.toString(16), word.toString(2)];
      for (const form of [word, signed, String(signed), `0x${hex}`, `W#16#${hex.toUpperCase()}`, `2#${binary}`])
        assert.equal(bitOf(readingOf(form), bit), binary.at(-1 - bit) === '1');
    });
    assert.deepEqual(
      [0, 1, 63].map((bit) => bitOf(readingOf('0x8000000000000001'), bit)),
      [true, false, true],
    );
  });

  it('is on or off as PLCs, MQTT and Home Assistant write it', () => {
    for (const on of [true, 1, -1, '1', 'ON', 'True', 'open', Buffer.from('on'), Buffer.of(1), [true]])
      assert.equal(readingOf(on).isOn, true, String(on));
    for (const off of [false, 0, '0', '0.0', 'OFF', 'false', 'closed', 'offline', Buffer.of(0)])
      assert.equal(readingOf(off).isOn, false, String(off));
  });

  it('is no number, and no state, where JavaScript would make one up', () => {
    for (const value of ['', ' ', null, undefined, NaN, Infinity, '1e999', [], {}, '12 m', '1,2,3', 'unavailable']) {
      const { number, isOn } = readingOf(value);
      assert.deepEqual([number, isOn], [undefined, undefined], String(value));
    }
    holdsFor(fc.anything({ withBigInt: true, withTypedArray: true, withNullPrototype: true }), (value) => {
      assert.ok(!Number.isNaN(readingOf(value).number));
    });
  });
});

describe("a condition's rules", () => {
  const LEVELS = [
    { name: 'level', test: 'above', limit: 80, deadband: 5, severity: 'warning' },
    {
      name: 'level',
      test: 'above',
      limit: 95,
      deadband: 3,
      severity: 'critical',
      text: '{{topic}} {{value}}>{{limit}}',
    },
  ];

  it('tell the flow of each change and of nothing else, whatever the readings and restarts', () => {
    const step = fc.oneof({ weight: 6, arbitrary: fc.integer({ min: 70, max: 100 }) }, fc.constant('restart'));
    holdsFor(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
      let node = nodeWith(LEVELS);
      let [high, overflow, told, mayRepeat] = [false, false, 'clear', true];
      for (const level of steps) {
        if (level === 'restart') {
          [node, mayRepeat] = [nodeWith(LEVELS, node.sources.allStored()), true];
          continue;
        }
        [high, overflow] = [level > (high ? 75 : 80), level > (overflow ? 92 : 95)];
        const state = (overflow && 'critical') || (high && 'warning') || 'clear';
        const decides = { critical: level > 95, warning: level > 80, clear: level <= 75 }[state];
        const isDue = state !== told || (mayRepeat && decides);
        assert.deepEqual(node.read(level).map(stateOf), isDue ? [state] : []);
        if (isDue) [told, mayRepeat] = [state, false];
      }
    });
  });

  it('word a raise and a clear for each topic apart', () => {
    const { read } = nodeWith(LEVELS);
    assert.deepEqual(read('96,5', '$& {{limit}}'), [
      {
        topic: '$& {{limit}}/level',
        payload: '$& {{limit}} 96.5>95',
        value: 96.5,
        alarmOptions: { severity: 'critical' },
      },
    ]);
    assert.deepEqual(read(10, 'south'), [{ topic: 'south/level', payload: false }]);
  });

  it('clear at the edge of a decimal deadband', () => {
    const { read } = nodeWith([{ name: 'low', test: 'below', limit: '0,1', deadband: 0.2 }]);
    assert.deepEqual(
      [0.1, 0.05, 0.29, 0.3].map((value) => read(value).map(stateOf)),
      [[], ['critical'], [], ['clear']],
    );
  });

  it('name what is wrong with each, and go on with the rest', () => {
    const rules = [
      { name: 'a', test: 'over', limit: 1 },
      { name: 'b', test: 'above', limit: '' },
      { name: 'c', test: 'bit', limit: 64 },
      { name: 'd', test: 'silent', limit: 0 },
      { name: 'e', test: 'above', limit: 10, deadband: -1 },
      { name: 'f', test: 'above', limit: 10, deadband: 50 },
      { name: 'g', test: 'below', limit: 2, deadband: 9 },
      { name: 'h', test: 'on', severity: 'loud' },
      null,
    ];
    assert.deepEqual(
      readRules(rules).problems.map(({ kind }) => kind),
      ['test', 'limit', 'bit', 'seconds', 'deadband', 'pastZero', 'pastOpposite', 'severity', 'test'],
    );
    const { read } = nodeWith(rules);
    const brief = (msg) => `${msg.topic} ${stateOf(msg)}`;
    assert.deepEqual(read(11).map(brief), ['tank/e critical', 'tank/f critical', 'tank/g clear', 'tank/h critical']);
    assert.deepEqual(read(9).map(brief), ['tank/e clear', 'tank/f clear']);
  });

  it('refuse a topic past the limit, and go on with those that they have', () => {
    const { sources, read } = nodeWith([{ test: 'on' }]);
    for (let index = 0; index < MAX_TOPICS; index++) read(0, `t${index}`);
    assert.throws(() => read(1, 'more'), { code: 'queue_full', message: /"more".*100000 topics.*msg\.reset/ });
    assert.deepEqual(read(1, 't7').map(stateOf), ['critical']);
    sources.forget('t8', 0);
    assert.deepEqual(read(1, 'more').map(stateOf), ['critical']);
  });
});
