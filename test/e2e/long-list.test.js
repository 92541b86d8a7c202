const assert = require('node:assert/strict');
const { NodeRed } = require('../support/node-red');

const ROWS = 10_000;

const MAKE = `
  const payload = Array.from({ length: ${ROWS} }, (_, n) => ({ Phone: '+34' + (600000010 + n * 100), Name: 'Name ' + n }));
  return { payload };`;

// Only the sums leave the process, since a probe would write out each message's whole list.
const TALLY = `
  const tally = context.get('tally') ?? { outputs: 0, right: new Set(), wholeLists: 0 };
  context.set('tally', tally);
  const row = Array.isArray(msg.payload) ? msg.payload[msg.sms.list.index] : msg.payload;
  if (row.Phone === msg.sms.to && msg.sms.text === 'Hi ' + row.Name) tally.right.add(msg.sms.to);
  if (msg.payload.length === ${ROWS}) tally.wholeLists++;
  if (++tally.outputs === ${ROWS}) return { ...tally, right: tally.right.size };`;

describe('a list of 10,000 rows, in a Node-RED with a heap of 256 MB', function () {
  this.timeout(240_000);
  let red;
  afterEach(() => red?.stop());

  for (const [listOutput, secondWire] of [
    ['whole', []],
    ['row', ['nowhere']],
  ]) {
    it(`goes from output 2 through a second send node, with listOutput: ${listOutput}`, async () => {
      const send = { type: 'sms-send', provider: 'sandbox', to: '{{payload.phone}}', listOutput };
      const text = { text: 'Hi {{payload.name}}', textType: 'str' };
      const flow = [
        { id: 'sandbox', type: 'sms-provider', dailyLimit: 0 },
        { id: 'make', type: 'function', func: MAKE, wires: [['first']] },
        { id: 'first', ...send, ...text, encoding: 'binary', wires: [[], [...secondWire, 'second']] },
        { id: 'second', ...send, ...text, wires: [[...secondWire, 'tally'], []] },
        { id: 'nowhere', type: 'change', rules: [] },
        { id: 'tally', type: 'function', func: TALLY, wires: [['result']] },
      ];
      red = await NodeRed.start(flow, { nodeArgs: ['--max-old-space-size=256'] });
      await red.inject('make', {});
      const [{ right, wholeLists }] = await red.hear('result', 1, 200_000);
      assert.deepEqual([right, wholeLists], [ROWS, listOutput === 'whole' ? ROWS : 0]);
    });
  }
});
