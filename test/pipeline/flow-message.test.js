const assert = require('node:assert/strict');
const { capture } = require('../../dist/src/pipeline/common/flow-message');

const stored = (msg) => JSON.parse(capture(msg).json);

describe('The stored copy of a flow message', () => {
  it('holds as plain data what JSON would refuse or empty, while the values themselves stay in memory', () => {
    const circle = { name: 'Filler' };
    circle.self = circle;
    const msg = {
      payload: { n: 12n, big: 2n ** 64n },
      tags: new Map([['on', new Set([1])]]),
      error: new Error('Dry'),
      registers: new Uint16Array([1, 500]),
      bytes: Buffer.from([1, 0]),
      circle,
    };
    assert.deepEqual(stored(msg), {
      payload: { n: 12, big: '18446744073709551616' },
      tags: { on: [1] },
      error: { name: 'Error', message: 'Dry' },
      registers: [1, 500],
      bytes: { type: 'Buffer', data: [1, 0] },
      circle: { name: 'Filler', self: '[Circular]' },
    });
    assert.deepEqual(capture(msg).live.properties, msg);
  });

  it('leaves out what is too large, and a connection with all that it knows', () => {
    const client = new (class Client {
      password = 'secret';
      pool = { clients: [this] };
    })();
    const large = new Set(Array(100_000).keys());
    assert.deepEqual(stored({ topic: 'pump', client, large, raw: new ArrayBuffer(1e6) }), { topic: 'pump' });
  });
});
