const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

/** Debug nodes become wires to probes of their name, and the first person's wait is cut short. */
function forTest(node) {
  if (node.type === 'debug') return { id: node.id, z: node.z, type: 'change', rules: [], wires: [[node.name]] };
  return node.name === 'Operator' ? { ...node, waitSeconds: 0.3 } : node;
}

describe('Flows that version 1.0.0 saved', () => {
  const keep = cleanUp();

  async function run(name) {
    const flow = require(`./released-flows/${name}.json`);
    const red = keep(await NodeRed.start(flow.map(forTest)));
    const idOf = (wanted) => flow.find((node) => node.name === wanted).id;
    return {
      red,
      press: (button) => red.request('POST', `inject/${idOf(button)}`, {}),
      reply: (from, text) => red.request('POST', 'sms-admin/reply', { provider: idOf('Sandbox'), from, text }),
    };
  }

  it('send, report and link a reply', async () => {
    const { red, press, reply } = await run('first-message');
    await press('Say hello');
    const [{ sms }] = await red.hear('Accepted');
    const [report] = await red.hear('Report');
    await reply(sms.to, 'Hello back');
    const [answer] = await red.hear('Answer');
    assert.deepEqual(
      [sms.text, sms.status, report.sms.status, answer.payload, answer.sms.inReplyTo],
      ['Hello from Node-RED', 'accepted', 'delivered', 'Hello back', sms.id],
    );
  });

  it('hold back a repeated alarm', async () => {
    const { red, press } = await run('repeat-guard');
    for (const reading of ['72 °C', '95 °C', '95 °C', '95 °C']) await press(reading);
    const outputs = [...(await red.hear('Alarm sent')), ...(await red.hear('Held back', 2))];
    assert.deepEqual(
      outputs.map(({ sms }) => sms.error?.code ?? sms.text),
      ['Alarm: Boiler is above 90 C', 'duplicate', 'duplicate'],
    );
  });

  it('escalate along a chain of send nodes until somebody replies', async () => {
    const { red, press, reply } = await run('escalation');
    const sentTo = async (number) => (await red.request('GET', `sms-admin/messages?search=${number}`)).body.messages;
    await press('Raise the alarm');
    await until(async () => (await sentTo('447700900102'))[0]?.sentAt);
    for (const text of ['What?', 'ok!']) await reply('+447700900102', text);
    const [{ sms }] = await red.hear('Taken over by');
    assert.deepEqual([sms.to, sms.reply.text, await sentTo('447700900103')], ['+447700900102', 'ok!', []]);
  });

  it('fail on an empty account as they did, while a node with onAccountFault: wait keeps its message', async () => {
    const infobip = keep(await new FakeInfobip().start());
    const body = '{"errorCode":"E402","description":"Not enough credits"}';
    infobip.fail({ status: 402, type: 'application/json', body, times: Infinity });
    const send = { type: 'sms-send', provider: 'main', to: '+34600000010', wires: [['sent'], ['failed']] };
    const nodes = [
      { ...send, id: 'waits', onAccountFault: 'wait' },
      { ...send, id: 'fails' },
    ];
    const red = keep(await NodeRed.start([providerNode('main', infobip), ...nodes]));
    for (const { id } of nodes) await red.inject(id, { payload: id });
    const [failed] = await red.hear('failed');
    infobip.heal();
    const [sent] = await red.hear('sent');
    assert.deepEqual([failed.payload, failed.sms.error.code, sent.payload], ['fails', 'no_credit', 'waits']);
  });
});
