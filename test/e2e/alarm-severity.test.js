const assert = require('node:assert/strict');
const { Plant, steps } = require('../support/alarm-plant');
const { needsNodeRed } = require('../support/needs');

const PUMP = { topic: 'pump3', payload: 'Pump 3 stopped' };
const TO_ANA = { steps: steps(['Ana']), groupSeconds: 0 };
const alarmsOn = async (desk, output, count) => (await desk.hear(output, count)).map(({ alarm }) => alarm);
/** Passes a message to the alarm node with its payload as bytes, as an MQTT node may. */
const asBytes = (desk) => ({
  id: 'bytes',
  type: 'function',
  func: 'return { ...msg, payload: Buffer.from(msg.payload) };',
  wires: [[desk.id]],
});

describe("The alarm node's severities, silences and flow steps, in a real Node-RED", () => {
  needsNodeRed();
  let plant;
  before(async () => (plant = await Plant.start()));
  after(() => plant.stop());

  it('clears on off and raises the key on on, also from padded bytes', async () => {
    const desk = await plant.run({ ...TO_ANA, offClears: true, delaySeconds: 3600 });
    await plant.red.deploy([...desk.flow, asBytes(desk)]);
    const pairs = [
      [1, 0],
      ['1', '0'],
      ['ON', 'Off'],
      [' on\n', 'FALSE\0\0'],
      [true, false],
    ];
    for (const [index, pair] of pairs.entries())
      await desk.give(...pair.map((payload) => ({ topic: `pump${index}`, payload })));
    await plant.red.inject('bytes', { topic: 'pump5', payload: 'On\0\0' }, { topic: 'pump5', payload: 'OFF\r\n' });
    assert.deepEqual(
      (await alarmsOn(desk, 'changed', 12)).map(({ text, state }) => `${text} ${state}`),
      [0, 1, 2, 3, 4, 5].flatMap((index) => [`pump${index} raised`, `pump${index} cleared`]),
    );
    await desk.warns([]);

    const others = ['offline', 0.5, '', null, [0], 'no'];
    await desk.give(...others.map((payload, topic) => ({ topic, payload })));
    assert.deepEqual(
      (await alarmsOn(desk, 'changed', 18)).slice(12).map(({ state }) => state),
      others.map(() => 'raised'),
    );
  });

  it("takes a message's severity before the node's, and one that cannot be read as critical", async () => {
    const wording = {
      text: '{{topic}} is {{severity}}',
      textType: 'str',
      alertText: '{{severity}} {{code}}: {{text}}',
    };
    const desk = await plant.run(
      { ...TO_ANA, ...wording, severity: 'warning' },
      { officeHours: 'Mon-Sun 00:00-24:00' },
    );
    await desk.give({ topic: 'a' });
    await desk.reads('Ana', /^warning \d+: a is warning$/);
    await desk.give(
      { topic: 'b', alarmOptions: { severity: ' Critical' } },
      { topic: 'c', alarmOptions: { severity: 'page' } },
      { topic: 'd', severity: 'its own' },
    );
    assert.deepEqual(
      (await alarmsOn(desk, 'changed', 4)).map(({ text, severity }) => `${text}, ${severity}`),
      ['a is warning, warning', 'b is critical, critical', 'c is critical, critical', 'd is its own, warning'],
    );
    await desk.warns([/severity must be critical or warning, not "page"\. The alarm is critical/]);
  });

  it('silences a key until that is ended, and refuses a silence with no end', async () => {
    const desk = await plant.run(TO_ANA, {}, [{ id: 'catch', type: 'catch', wires: [['caught']] }]);
    await plant.red.inject(desk.id, { ...PUMP, action: 'silence', by: 'Bo' });
    assert.match((await plant.red.hear('caught'))[0].error.message, /minutes/);

    await desk.give({ ...PUMP, action: 'Silence', minutes: '30', by: 'Bo', reason: 'New seal' }, PUMP);
    await desk.give({ topic: 'tank', payload: 'Tank is full' });
    await desk.reads('Ana', /Tank is full/);
    await desk.shows(/^2 open, 1 silenced/);
    const [{ count, silencedUntil }] = await alarmsOn(desk, 'changed', 1);
    assert.deepEqual([count, Math.round((Date.parse(silencedUntil) - Date.now()) / 600_000)], [1, 3]);
    assert.equal(desk.textsTo('Ana').length, 1);

    await desk.give({ topic: PUMP.topic, action: 'unsilence' });
    await desk.reads('Ana', /Pump 3 stopped/);
  });

  it('tells output 3 alone that an unanswered alarm was silenced', async () => {
    const desk = await plant.run({ ...TO_ANA, steps: steps(['Ana', 0.05]) });
    await desk.give(PUMP);
    await desk.hear('unanswered');
    await desk.give({ ...PUMP, action: 'silence', minutes: 5, by: 'Bo' });
    const { state, silencedUntil } = (await alarmsOn(desk, 'changed', 3))[2];
    assert.deepEqual([state, typeof silencedUntil, desk.heard('unanswered').length], ['unanswered', 'string', 1]);
  });

  it('lets a flow tell somebody who has no number, and take the alarm for them', async () => {
    const people = [{ name: 'Desk', address: 'desk@example.com' }];
    const answer = '{ "id": alarm.id, "by": alarm.to[0].name }';
    const desk = await plant.run(
      { steps: [{ to: 'Desk', via: 'flow' }], wires: [['taken-by-mail'], [], ['by-flow']] },
      { people },
      [
        {
          id: 'by-flow',
          type: 'switch',
          property: 'alarm.via = "flow" and alarm.state = "raised"',
          propertyType: 'jsonata',
          rules: [{ t: 'true' }],
          wires: [['mailed', 'answer']],
        },
        {
          id: 'answer',
          type: 'change',
          rules: [{ t: 'set', p: 'payload', pt: 'msg', to: answer, tot: 'jsonata' }],
          wires: [['take']],
        },
        { id: 'take', type: 'sms-query', action: 'takeAlarm', wires: [[]] },
      ],
    );
    const texts = plant.smsc.messages.length;
    await desk.give(PUMP);
    assert.equal((await plant.red.hear('taken-by-mail'))[0].alarm.by.name, 'Desk');
    assert.equal(plant.red.heard('mailed')[0].alarm.to[0].address, 'desk@example.com');
    assert.equal(plant.smsc.messages.length, texts);
    await desk.warns([]);
  });

  it('names hours that do not fit the steps, and texts all the same', async () => {
    const nights = { steps: [{ to: 'Ana', when: 'outside' }] };
    for (const [team, warning] of [
      [{}, /depends on office hours, but has none/],
      [{ officeHours: 'Mon-Sun 00:00-24:00' }, /No step applies in office hours/],
    ]) {
      const desk = await plant.run(nights, team);
      await desk.give(PUMP);
      await desk.reads('Ana', /Pump 3/);
      await desk.warns([warning]);
    }
  });

  it('warns of a flow step while output 3 is not wired', async () => {
    const desk = await plant.run({ steps: [{ to: 'Ana', via: 'flow' }], wires: [[], [], []] });
    await desk.warns([/output 3 is not wired/]);
  });
});
