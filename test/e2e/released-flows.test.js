const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

/** Debug nodes become wires to probes of their name, and the first person's wait is cut short. */
function forTest(node) {
  if (node.type === 'sms-alarm') return { ...node, steps: node.steps.with(0, { ...node.steps[0], waitSeconds: 0.3 }) };
  if (node.type === 'debug') return { id: node.id, z: node.z, type: 'change', rules: [], wires: [[node.name]] };
  return node.name === 'Operator' ? { ...node, waitSeconds: 0.3 } : node;
}

describe('Flows that earlier versions saved', () => {
  needsNodeRed();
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

  it('pass an alarm on, with no word to its taker and a new alarm for each return of the fault', async () => {
    const { red, press, reply } = await run('alarm');
    const [operator, supervisor, manager] = ['+12025550101', '+12025550102', '+12025550103'];
    const textsTo = async (number) => {
      const { messages } = (await red.request('GET', 'sms-admin/phone')).body;
      return messages
        .filter((message) => message.number === number && /alarm/i.test(message.text))
        .map(({ text }) => text);
    };
    const reads = (number, pattern) =>
      until(async () => (await textsTo(number)).some((text) => pattern.test(text)), `${pattern}`);
    await press('Raise the alarm');
    await reads(supervisor, /^ALARM/);
    await press('Raise the alarm');
    await reply(supervisor, 'ok!');
    const [{ alarm, payload }] = await red.hear('Taken by');
    assert.deepEqual([alarm.by.name, alarm.step, alarm.count, payload], ['Supervisor', 2, 2, 'Pump 3 stopped']);
    await reads(operator, /has taken/);
    await press('The fault clears');
    for (const number of [operator, supervisor]) await reads(number, /has cleared/);
    const [alert, cleared] = ['ALARM 1: Pump 3 stopped\nReply OK to take it.', 'Alarm 1 has cleared: Pump 3 stopped'];
    assert.deepEqual((await textsTo(operator)).sort(), [
      alert,
      cleared,
      'Supervisor has taken alarm 1: Pump 3 stopped',
    ]);
    assert.deepEqual([(await textsTo(supervisor)).sort(), await textsTo(manager)], [[alert, cleared], []]);

    const changes = () => red.heard('Every change').map(({ alarm }) => `${alarm.code} ${alarm.state}`);
    for (const code of [2, 3, 4]) {
      await press('Raise the alarm');
      await press('The fault clears');
      await until(
        () => changes().includes(`${code} cleared`),
        () => `alarm ${code} to clear: ${changes()}`,
      );
    }
    assert.deepEqual(changes().slice(0, 4), ['1 raised', '1 raised', '1 taken', '1 cleared']);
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
