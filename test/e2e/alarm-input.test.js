const assert = require('node:assert/strict');
const { Plant, steps } = require('../support/alarm-plant');
const { needsNodeRed } = require('../support/needs');
const { until } = require('../support/wait');

const PUMP = { topic: 'pump3', payload: 'Pump 3 stopped' };
const TO_ANA = { steps: steps(['Ana']), groupSeconds: 0 };
const changes = async (desk, count) =>
  (await desk.hear('changed', count)).map(({ alarm }) => `${alarm.key} ${alarm.state}`);

describe("The alarm node's input and settings, in a real Node-RED", () => {
  needsNodeRed();
  let plant;
  before(async () => (plant = await Plant.start()));
  after(() => plant.stop());

  it('clears and takes as the message says, and raises on anything else', async () => {
    const desk = await plant.run(TO_ANA);
    const ends = [
      { reset: '' },
      { payload: false },
      { action: 'Clear' },
      { action: 'ack', by: 'bo', payload: false },
      { reset: false, action: 'other' },
      { payload: 0 },
    ];
    for (const [topic, end] of ends.entries()) await desk.give({ ...PUMP, topic }, { ...PUMP, topic, ...end });
    await desk.give({ action: 'clear', alarm: { key: '5' } });
    assert.deepEqual(
      (await changes(desk, 11)).filter((change) => !change.endsWith('raised')),
      ['0 cleared', '1 cleared', '2 cleared', '3 taken', '5 cleared'],
    );
    assert.deepEqual(desk.heard('taken')[0].alarm.by, desk.people[1]);
  });

  it('gives each output a message of its own, and takes an answer after output 2', async () => {
    const rules = [{ t: 'set', p: 'alarm.text', pt: 'msg', to: 'Changed', tot: 'str' }];
    const desk = await plant.run({ steps: steps(['Ana', 0.1]), wires: [['meddle'], ['meddle'], ['last']] }, {}, [
      { id: 'meddle', type: 'change', rules, wires: [['meddled']] },
    ]);
    await desk.give(PUMP);
    await desk.reads('Ana', /Pump 3/);
    await plant.red.hear('meddled');
    desk.reply('Ana', 'yes');
    const told = async (probe, count) => (await plant.red.hear(probe, count)).map(({ alarm }) => alarm);
    assert.deepEqual(
      (await told('meddled', 2)).map(({ state }) => state),
      ['unanswered', 'taken'],
    );
    assert.deepEqual(
      (await told('last', 3)).map(({ text }) => text),
      Array(3).fill(PUMP.payload),
    );
  });

  it('keeps a clear behind its raise, although the text takes longer to evaluate', async () => {
    const text = '$string($sum($map([1..200], function($n) { $n })))';
    const desk = await plant.run({ ...TO_ANA, text, textType: 'jsonata', delaySeconds: 3600 });
    await desk.give(PUMP, { ...PUMP, reset: true }, PUMP, { ...PUMP, reset: true });
    assert.deepEqual(await changes(desk, 4), ['pump3 raised', 'pump3 cleared', 'pump3 raised', 'pump3 cleared']);
    assert.equal(desk.heard('changed')[0].alarm.text, '20100');
  });

  it('takes a burst in slices and in order, and lets a timer run before the last is read', async () => {
    const burst = `
      flow.set('phase', 'before');
      for (let topic = 0; topic < 1500; topic++) node.send({ topic });
      for (let topic = 0; topic < 1500; topic++) node.send({ topic, reset: true });
      node.send({ topic: 'last' });
      setTimeout(() => flow.set('phase', 'after'), 0);`;
    const desk = await plant.run({ ...TO_ANA, text: 'phase', textType: 'flow', delaySeconds: 3600 });
    await plant.red.deploy([...desk.flow, { id: 'burst', type: 'function', func: burst, wires: [[desk.id]] }]);
    await plant.red.inject('burst', {});
    const keys = Array.from({ length: 1500 }, (_, key) => key);
    assert.deepEqual(await changes(desk, 3001), [
      ...keys.map((key) => `${key} raised`),
      ...keys.map((key) => `${key} cleared`),
      'last raised',
    ]);
    assert.equal(desk.heard('changed').at(-1).alarm.text, 'after');
  });

  it('makes all messages one alarm when the key is empty, and fills steps from the message', async () => {
    const desk = await plant.run({ key: '', steps: steps(['{{contacts}}']), language: 'es', clearedText: 'Fin' });
    const contacts = [desk.numberOf('Cy'), { name: 'Bo' }];
    await desk.give({ ...PUMP, contacts }, { topic: 'other', payload: 'Other' });
    for (const name of ['Bo', 'Cy']) await desk.reads(name, /^ALARMA \d+: Pump 3 stopped\nResponde OK/);
    await desk.shows(/^1 open, waiting for Cy, Bo$/);
    await desk.give({ reset: true });
    await desk.reads('Bo', /^Fin \(\d+\)$/);
    assert.deepEqual([(await desk.hear('changed', 2))[1].alarm.count, desk.warnings], [2, []]);
  });

  it('names a bad text or key once, and still sends the alarm', async () => {
    const desk = await plant.run({ ...TO_ANA, name: 'Pumps' });
    const sent = [
      [{ topic: 'Door', payload: true }, 'Door'],
      [{ payload: ' ' }, 'Pumps'],
      [{ topic: { tank: 2 }, payload: { level: 97 } }, '{"level":97}'],
    ];
    for (const [msg] of sent) await desk.give(...Array(50).fill(msg));
    const texts = (await desk.hear('changed', 3)).map(({ alarm }) => alarm.text);
    assert.deepEqual(
      texts,
      sent.map(([, text]) => text),
    );
    await desk.reads('Ana', /level/);
    await desk.warns([/"Text" is just "true"/, /"Text" is empty/, /"Key" is an object/, /"Text" is an object/]);
  });

  it('names bad settings, and still reaches whoever it can', async () => {
    const desk = await plant.run(
      {
        steps: steps(['Nobody'], ['Anna, @oncall', 'soon']),
        text: '$nothing(',
        textType: 'jsonata',
        key: '$error("no key")',
        keyType: 'jsonata',
        rounds: -1,
        name: 'Pumps',
      },
      { rota: 'weekly', rotaStart: 'Monday', timeZone: 'Europe/Atlantis' },
    );
    await desk.shows(/misconfigured/);
    await desk.give(PUMP);
    await desk.reads('Ana', /^ALARM \d+: Pumps\n/);
    await desk.warns([
      /time zone "Europe\/Atlantis" does not exist/,
      /rota cannot start at "Monday"/,
      /"Text" could not be evaluated/,
      /"rounds" must be a whole number/,
      /wait of step 2/,
      /Step 1 cannot reach "Nobody"/,
      /Step 2 cannot reach "Anna"/,
      /"Key" could not be evaluated \(no key\)/,
      /"Text" could not be evaluated.*node's name is sent/,
    ]);
  });

  it('texts the whole team when there are no steps, and goes to output 2 when the team is empty', async () => {
    const stepless = await plant.run({});
    await stepless.give(PUMP);
    await stepless.reads('Boss', /Pump 3/);
    await stepless.warns([/no steps, so the whole team/]);
    const empty = await plant.run({ steps: steps(['@all']) }, { people: [] });
    await empty.give(PUMP);
    await empty.hear('unanswered');
    await empty.warns([/team has nobody in it/, /Step 1 cannot reach "@all"/]);
  });

  it('shows that it is paused, and calls a nameless taker somebody in its own language', async () => {
    const query = { id: 'query', type: 'sms-query', wires: [[]] };
    const desk = await plant.run({ ...TO_ANA, language: 'es' }, {}, [query]);
    await plant.red.inject('query', { action: 'pause', payload: { node: desk.id } });
    await desk.shows(/paused/);
    await plant.red.inject('query', { action: 'resume', payload: { node: desk.id } });
    await desk.give(PUMP, { ...PUMP, action: 'ack' });
    assert.equal((await desk.hear('taken'))[0].alarm.by.name, 'alguien');
  });

  it('transliterates, and falls back as far as its third provider', async () => {
    const broken = ['first', 'second'].map((id) => ({ id, type: 'sms-provider', kind: 'smpp' }));
    const route = { provider: 'first', fallback: 'second', fallback2: 'smsc' };
    const desk = await plant.run({ ...TO_ANA, ...route, transliterate: true }, {}, broken);
    await desk.give({ topic: 'tank', payload: 'Depósito vacío' });
    await desk.reads('Ana', /Deposito vacio/);
  });

  it('answers the query actions alarms, onCall and setOnCall', async () => {
    const { red } = plant;
    const query = { id: 'query', type: 'sms-query', wires: [['answer']] };
    const desk = await plant.run({ steps: steps(['@oncall']) }, {}, [query]);
    const ask = async (action, payload) => {
      const before = red.heard('answer').length;
      await red.inject('query', { action, payload });
      return (await red.hear('answer', before + 1))[before].payload;
    };
    const usual = await ask('onCall', { team: 'Pumps' });
    assert.deepEqual([usual.name, usual.next.name, usual.standIn], ['Ana', 'Bo', false]);
    const until = new Date(Date.now() + 3_600_000).toISOString();
    const changed = await ask('setOnCall', { team: desk.team, name: 'cy', until });
    assert.deepEqual([changed.name, changed.until, changed.standIn], ['Cy', until, true]);
    await desk.give(PUMP);
    await desk.reads('Cy', /Pump 3/);
    const [alarm, ...others] = await ask('alarms', { node: desk.id });
    assert.deepEqual([alarm.key, alarm.open, alarm.story.at(-1).who, others], ['pump3', true, ['Cy'], []]);
    assert.equal((await ask('setOnCall', { team: 'Pumps' })).name, 'Ana');
  });
});

describe('A burst of alarms that a stop cuts short', () => {
  needsNodeRed();
  let plant;
  after(() => plant.stop());

  it('is stored whole', async () => {
    plant = await Plant.start({ settingsSource: "functionGlobalContext: { stop: () => process.emit('SIGTERM') }" });
    const burst = `
      for (let topic = 0; topic < 3000; topic++) node.send([{ topic, payload: 'Fault' }]);
      return [null, {}];`;
    const desk = await plant.run({ steps: steps(['Ana']) }, {}, [
      { id: 'stop', type: 'function', func: "global.get('stop')();", wires: [[]] },
    ]);
    const wires = [[desk.id], ['stop']];
    await plant.red.deploy([...desk.flow, { id: 'burst', type: 'function', func: burst, outputs: 2, wires }]);
    await plant.red.inject('burst', {});
    await until(() => !plant.red.alive, 'Node-RED to stop');
    await plant.red.start();
    await desk.shows(/^3,?000 open/);
  });
});
