const assert = require('node:assert/strict');
const { providerNode } = require('./node-red');
const { until } = require('./wait');

const WINDOW = 10;

/** Two send nodes, one for each `onDoubt`, with listeners, for the tests that disturb Node-RED while it works. */
function loadFlow(smscs, revision = {}) {
  const named = (id) => ({ id, name: `${id} ${revision[id] ?? 0}` });
  return [
    ...Object.entries(smscs).flatMap(([onDoubt, smsc]) => [
      providerNode(`via-${onDoubt}`, smsc, { ...named(`via-${onDoubt}`), window: WINDOW, reconnectSeconds: 0.05 }),
      {
        ...named(`send-${onDoubt}`),
        type: 'sms-send',
        provider: `via-${onDoubt}`,
        onDoubt,
        wires: [['sent'], ['failed']],
      },
    ]),
    {
      id: 'complete',
      type: 'complete',
      scope: Object.keys(smscs).map((onDoubt) => `send-${onDoubt}`),
      wires: [['done']],
    },
    { ...named('dlr'), type: 'sms-dlr-in', wires: [['reports']] },
    { ...named('mo'), type: 'sms-mo-in', wires: [['inbound']] },
  ];
}

/** Keeps messages going in and inbound ones coming, each with a text of its own, until `stop` is called. */
function startLoad(red, smscs, perTick) {
  let count = 0;
  const timer = setInterval(() => {
    for (const [onDoubt, smsc] of Object.entries(smscs)) {
      const messages = Array.from({ length: perTick }, () => ({
        to: `+34600${100000 + (++count % 900000)}`,
        payload: `out ${count}`,
      }));
      if (red.ready) red.inject(`send-${onDoubt}`, ...messages).catch(() => undefined);
      if (red.ready) smsc.inbound({ from: '+34600000010', to: '5000', text: `in ${++count}` });
    }
  }, 25);
  return { stop: () => clearInterval(timer) };
}

const countBy = (items, keyOf) =>
  items.reduce((counts, item) => counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1), new Map());

/** Waits until all is through, checks that nothing was lost, and gives the texts that each SMSC got twice. */
async function checkNothingLost(red, smscs) {
  const all = Object.values(smscs);
  const missing = () => {
    const outputs = new Set([...red.heard('sent'), ...red.heard('failed')].map(({ payload }) => payload));
    const reported = new Set(red.heard('reports').map(({ topic, sms }) => `${topic} ${sms.providerId}`));
    const heard = new Set(red.heard('inbound').map(({ payload }) => payload));
    return [
      ...red.heard('done').filter(({ payload }) => !outputs.has(payload)),
      ...all.flatMap(({ messages }) => messages.filter(({ text }) => !outputs.has(text))),
      ...all
        .flatMap(({ deliveries }) => deliveries)
        .filter(
          ({ kind, id, to, text, acknowledged }) =>
            !acknowledged || !(kind === 'inbound' ? heard.has(text) : reported.has(`${to} ${id}`)),
        ),
    ];
  };
  await until(
    async () => (await red.request('GET', 'sms-admin/overview')).body.queued === 0 && missing().length === 0,
    () =>
      `${missing().length} messages or events, such as ${JSON.stringify(missing().slice(0, 3))}\n${red.log.slice(-2000)}`,
    60000,
  );

  const arrived = new Set(all.flatMap(({ messages }) => messages.map(({ text }) => text)));
  assert.deepEqual(
    red.heard('sent').filter(({ payload }) => !arrived.has(payload)),
    [],
  );
  const records = new Map([...red.heard('sent'), ...red.heard('failed')].map(({ payload, sms }) => [payload, sms]));
  const twice = {};
  for (const [onDoubt, smsc] of Object.entries(smscs)) {
    const repeats = [...countBy(smsc.messages, ({ text }) => text)].filter(([, count]) => count > 1);
    for (const [text, count] of repeats)
      assert.deepEqual([text, count, records.get(text).maybeDuplicate], [text, 2, true]);
    twice[onDoubt] = repeats.map(([text]) => text);
    assert.deepEqual(smsc.violations, []);
  }
  return twice;
}

module.exports = { WINDOW, checkNothingLost, countBy, loadFlow, startLoad };
