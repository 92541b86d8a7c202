const assert = require('node:assert/strict');
const { initialState, Message } = require('../../dist/src/outbox/message');
const { settle } = require('../../dist/src/outbox/sending');

const WRITTEN_AT = Date.UTC(2027, 0, 1);
const ACCOUNT = { via: { id: 'provider', name: 'provider', account: 'account' } };

describe('a reply that comes while its message is marked', () => {
  for (const [when, afterMs, counts] of [
    ['after the message was written', 1, true],
    ['in the same millisecond, and so perhaps before', 0, false],
    ['before the clock was set back by an hour', 3_600_000, false],
  ]) {
    it(`${counts ? 'counts' : 'does not count'} if it came ${when}`, () => {
      const body = { id: 'id', to: '+34600000010', route: [], queuedAt: WRITTEN_AT, wait: { until: 'reply' } };
      const earlyReply = { sms: { text: 'OK' }, arrivedAt: WRITTEN_AT + afterMs };
      const message = new Message(1, body, { ...initialState(), earlyReply }, '{}', null);
      settle(message, { seq: 1, kind: 'accepted', ids: ['1'], writtenAt: WRITTEN_AT }, ACCOUNT, WRITTEN_AT + 10);
      assert.equal(message.state.reply?.text, counts ? 'OK' : undefined);
    });
  }
});
