const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Plant, steps } = require('../support/alarm-plant');
const { needsNodeRed } = require('../support/needs');

/** The default store is in files, and answers only by callback. `mute` never answers. */
const STORES = `contextStorage: {
  default: { module: 'localfilesystem', config: { cache: false } },
  ram: { module: 'memory' },
  mute: { module: () => ({ open: async () => {}, close: async () => {}, clean: async () => {}, delete: async () => {}, get() {} }) },
}`;

describe('What the flow and the plant give, in a real Node-RED', () => {
  needsNodeRed();
  let plant;
  before(async () => (plant = await Plant.start({ settingsSource: STORES })));
  after(() => plant.stop());

  /** Runs `func` in a function node that is wired to the alarm node, or to a send node with the settings `send`. */
  async function run(func, { alarm, send }) {
    const desk = await plant.run({ steps: steps(['Ana']), groupSeconds: 0, ...alarm });
    const set = 'const set = (scope, ...what) => new Promise((resolve) => scope.set(...what, resolve));';
    const sender = { id: 'send', type: 'sms-send', provider: 'smsc', to: desk.numberOf('Ana'), ...send };
    await plant.red.deploy([
      ...desk.flow,
      { id: 'make', type: 'function', func: set + func, wires: [[send ? 'send' : desk.id]] },
      { ...sender, wires: [[`${desk.id}-sent`], []] },
    ]);
    await plant.red.inject('make', { bo: desk.numberOf('Bo'), cy: desk.numberOf('Cy') });
    return desk;
  }

  it("fills an alarm's step, text and key from any context store, and keeps a clear behind its raise", async () => {
    const func = `
      await set(global, 'duty', 'Bo'); await set(flow, 'site', 'North'); await set(flow, 'site', 'South', 'ram');
      node.send({ topic: 'brief' }); node.send({ topic: 'brief', reset: true });
      return { topic: 'pump', data: { 'Tank 1': { level: 97 } } };`;
    const text = { text: '{{flow.site}} {{flow[ram].site}} {{data.Tank 1.level}}', textType: 'str' };
    const key = { key: '{{flow[ram].site}}/{{topic}}', keyType: 'str' };
    const desk = await run(func, { alarm: { steps: steps(['{{global.duty}}']), ...text, ...key } });
    await desk.reads('Bo', /: North South 97\n/);
    const changes = (await desk.hear('changed', 3)).map(({ alarm }) => `${alarm.key} ${alarm.state}`);
    assert.deepEqual(changes, ['South/brief raised', 'South/brief cleared', 'South/pump raised']);
    assert.deepEqual(desk.warnings, []);
  });

  it('sends an alarm without the value that a store never gives, and says why', async () => {
    const desk = await run('return {};', { alarm: { text: 'Fire{{flow[mute].site}}', textType: 'str' } });
    await desk.reads('Ana', /: Fire\n/);
    await desk.warns([/flow\[mute\]\.site}} is left blank \(the context store gave no answer in 5 s\)/]);
  });

  it("keeps a send node's order when only some messages wait for the store", async () => {
    const func = `
      await set(flow, 'site', 'North'); await set(global, 'duty', msg.bo, 'ram');
      for (let n = 0; n < 20; n++) node.send(n % 2 ? { n, flow: { site: 'Own' } } : { n });`;
    const desk = await run(func, {
      send: { to: '{{global[ram].duty}}', text: '{{n}} {{flow.site}}', textType: 'str' },
    });
    await desk.hear('sent', 20);
    assert.deepEqual(
      desk.textsTo('Bo'),
      Array.from({ length: 20 }, (_, n) => `${n} ${n % 2 ? 'Own' : 'North'}`),
    );
  });

  it('gives each row of a list the variable that it names', async () => {
    const func = `
      await set(flow, 'site', 'North'); await set(flow, 'jobs', { a: 'Pump', b: 'Fan' });
      return { payload: [{ to: msg.bo, job: 'a' }, { to: msg.cy, job: 'b' }] };`;
    const text = '{{flow.site}} {{flow.jobs[msg.payload.job]}}';
    const desk = await run(func, { send: { to: '', text, textType: 'str' } });
    await desk.hear('sent', 2);
    assert.deepEqual([desk.textsTo('Bo'), desk.textsTo('Cy')], [['North Pump'], ['North Fan']]);
  });

  it('sends an object with a 64-bit number as its JSON, and a padded string as one GSM part', async () => {
    const func = `
      const padded = (text) => text.padEnd(128, '\\0');
      if (msg.clear) return { topic: Buffer.from('pump\\0'), action: padded('clear') };
      node.send({ topic: 'filler', payload: { name: 'Filler', n: 12n } });
      node.send({ topic: padded('pump'), payload: padded('Pump 3 dry') });`;
    const desk = await run(func, { alarm: { wires: [[], [], []] } });
    await desk.reads('Ana', /: {"name":"Filler","n":12}\n/);
    await desk.reads('Ana', /: Pump 3 dry\n/);
    await plant.red.inject('make', { clear: true });
    await desk.reads('Ana', /has cleared: Pump 3 dry$/);
    const texts = plant.smsc.messages.filter(({ to }) => to === desk.numberOf('Ana'));
    assert.deepEqual([...new Set(texts.map(({ parts }) => parts))], [1]);
  });

  it('keeps little of 20 MB in a step, and texts those who were named first', async () => {
    const func = "return { payload: 'Fire', contact: Buffer.concat([Buffer.from('Bo,'), Buffer.alloc(20e6, '7')]) };";
    const desk = await run(func, { alarm: { steps: steps(['{{contact}}']), wires: [[], [], []] } });
    await desk.reads('Bo', /Fire/);
    await desk.warns([/gave over 8000 characters/, /Step 1 cannot reach "\(too long\)"/]);
    const folder = path.join(plant.red.userDir, 'sms');
    const bytes = fs.readdirSync(folder).reduce((sum, name) => sum + fs.statSync(path.join(folder, name)).size, 0);
    assert.ok(bytes < 10e6, `The store has ${bytes} bytes.`);
  });
});
