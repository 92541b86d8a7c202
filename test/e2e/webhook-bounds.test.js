const assert = require('node:assert/strict');
const { needsNodeRed } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { until } = require('../support/wait');

const SECRET = 'hook-7d1f0b93c2e84a56';
const BYTES = 4_800_000;
const filled = (piece) => piece.repeat(BYTES / piece.length);
const list = (count, entryOf) => JSON.stringify(Array.from({ length: count }, (_, index) => entryOf(index)));

describe('What a webhook call may hold, in a Node-RED with a heap of 256 MB', () => {
  needsNodeRed();
  const KINDS = ['http', 'infobip', 'jasmin', 'labsmobile', 'smstrend', 'twilio', 'vonage'];
  const own = { fields: 'to={{to}}\ntext={{text}}', inboundFields: 'from=from\ntext=text\ntext=*TEXT {{value}}' };
  const providerOf = (kind) => ({
    id: `${kind}.provider`,
    type: 'sms-provider',
    kind,
    url: 'http://127.0.0.1:9',
    publicUrl: 'http://127.0.0.1:9',
    ...(kind === 'http' && own),
    credentials: { username: `AC${'0'.repeat(32)}`, password: 'secret-1', webhookSecret: SECRET },
  });
  let red;
  let count = 0;

  async function statusOf(kind, body) {
    const answer = await fetch(`${red.url}/sms/${kind}.provider/${SECRET}/mo`, { method: 'POST', body });
    await answer.text();
    return answer.status;
  }

  const reply = (text) => until(() => red.heard('replies').find(({ payload }) => payload === text));

  async function goodCallGetsThrough() {
    const text = `Good ${++count}`;
    assert.equal(await statusOf('http', JSON.stringify({ from: '+34600000010', text })), 200);
    await reply(text);
  }

  before(async () => {
    const flow = [
      ...KINDS.map(providerOf),
      { id: 'in', type: 'sms-mo-in', provider: 'http.provider', wires: [['replies']] },
    ];
    red = await NodeRed.start(flow, { nodeArgs: ['--max-old-space-size=256'] });
  });
  after(() => red?.stop());

  it('answers 413 to too many entries, values or fields, for every provider', async () => {
    const entries = `[${filled('{},')}{}]`;
    const json = { entries, values: `{"results":[${filled(`[${'{},'.repeat(99)}{}],`.repeat(2)).slice(0, -1)}]}` };
    const xml = [`<r>${filled('<a/>')}</r>`, `<r>${'<a/>'.repeat(10_001)}</r>`, `<r ${filled('a="" ')}/>`];
    const calls = [
      ...KINDS.map((kind) => [kind, filled('a&')]),
      ...['http', 'infobip', 'labsmobile', 'smstrend'].map((kind) => [kind, json.entries]),
      ...['http', 'infobip', 'vonage'].map((kind) => [kind, json.values]),
      ...xml.flatMap((body) => [
        ['http', body],
        ['infobip', body],
      ]),
      ['http', list(20_000, () => ({ from: '1', text: '\ufffd' }))],
      ['http', JSON.stringify({ from: '1', text: filled('a') })],
    ];
    for (const [kind, body] of calls) assert.equal(await statusOf(kind, body), 413, `${kind} ${body.slice(0, 30)}`);
    assert.match(red.log, /A webhook call was refused. The body has more than 10,000 entries/);
    await goodCallGetsThrough();
  });

  it('survives deep nesting and long pieces, many at once, while a good call gets through', async () => {
    const junk = { from: '1', text: 'Junk', junk: Array(19).fill(Array(9_999).fill({})) };
    const calls = [
      [400, filled('[')],
      [400, `${'<a>'.repeat(90_000)}${'</a>'.repeat(90_000)}`],
      [200, `<r>${`<b>${'<a>x</a> '.repeat(9_999)}</b>`.repeat(9)}</r>`],
      [200, `<r><![CDATA[${filled('a')}]]></r>`],
      [200, `a=${filled('+%41')}`],
      [200, filled('Aa')],
      [200, Buffer.alloc(BYTES, 0x80)],
      ...Array(12).fill([200, JSON.stringify(junk)]),
    ];
    const answers = Promise.all(calls.map(([, body]) => statusOf('http', body)));
    await goodCallGetsThrough();
    assert.deepEqual(
      await answers,
      calls.map(([status]) => status),
    );
    assert.match((await reply('Junk')).sms.raw.clipped, /^{"from":"1","text":"Junk"/);
  });

  it('logs what it passed over by the label of the setting to change', async () => {
    assert.equal(await statusOf('http', 'from=1&words=Hello'), 200);
    await until(() => red.log.includes('It has no text where "Reply fields" says. Its fields are: from, words.'));
  });

  it('takes a call of 10,000 replies, and keeps its bytes once', async () => {
    const body = list(10_000, (index) => ({ from: '+34600000010', text: `\ufffd${index}` }));
    assert.equal(await statusOf('http', body), 200);
    await reply('\ufffd9999');
    const taken = red.heard('replies').filter(({ payload }) => payload.startsWith('\ufffd'));
    assert.deepEqual([taken.length, taken.filter(({ sms }) => sms.raw.callHex).length], [10_000, 1]);
  });
});
