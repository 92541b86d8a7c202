const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { needsNodeRed } = require('../support/needs');
const { NodeRed } = require('../support/node-red');

const CSV_EXAMPLE = require('../../examples/05 - Campaign from a CSV file.json');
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
  needsNodeRed();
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

// Node-RED copies a message for a second wire, so the outputs' size is what a list costs the flow.
const WEIGH = `
  const tally = context.get('tally') ?? { delivered: new Set(), bytes: 0 };
  context.set('tally', tally);
  tally.delivered.add(msg.sms.to);
  tally.bytes += JSON.stringify(msg).length;
  if (tally.delivered.size < msg.rowCount) return;
  context.set('tally', undefined);
  return { delivered: tally.delivered.size, bytes: tally.bytes };`;

describe('the CSV example, with two wires on its first output', function () {
  needsNodeRed();
  this.timeout(240_000);
  let red;
  after(() => red?.stop());

  it('gives three times the bytes for three times the rows', async () => {
    red = await NodeRed.start([]);
    const file = path.join(red.userDir, 'campaign.csv');
    const changes = {
      'Read the file': () => ({ filename: file }),
      'Send to each row': ({ wires: [delivered, failed] }) => ({ wires: [[...delivered, 'weigh'], failed] }),
      Sandbox: () => ({ dailyLimit: 0 }),
    };
    await red.deploy([
      ...CSV_EXAMPLE.map((node) => ({ ...node, ...changes[node.name]?.(node) })),
      { id: 'weigh', z: CSV_EXAMPLE[0].id, type: 'function', func: WEIGH, wires: [['result']] },
    ]);

    const results = [];
    for (const count of [1500, 4500]) {
      const rows = Array.from({ length: count }, (_, n) => `+34${600000010 + n * 100};Name ${n}`);
      fs.writeFileSync(file, ['Mobile;Name', ...rows].join('\n'));
      await red.inject(CSV_EXAMPLE.find(({ name }) => name === 'Read the file').id, { rowCount: count });
      results.push((await red.hear('result', results.length + 1, 100_000)).at(-1));
    }
    const [short, long] = results;
    assert.deepEqual([short.delivered, long.delivered], [1500, 4500]);
    assert.equal(Math.round(long.bytes / short.bytes), 3);
  });
});
