const assert = require('node:assert/strict');
const { until } = require('../../support/wait');
const { ModemRig, verdictOf } = require('./rig');

const [RIGHT, WRONG, ALSO_WRONG] = ['47110815', '13572468', '99887766'];

describe("A modem's PIN", () => {
  const rig = new ModemRig();
  const test = (pin, values) => rig.create({ pin, ...values }).adapter.test();

  it('is entered at each start of the modem, and leaves nothing in the store', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    fake.sim.busyFor = 1;
    const node = await rig.start();
    assert.equal(node.health[0].state, 'up');
    fake.reboot();
    await until(async () => (await node.send()).kind === 'accepted');
    assert.deepEqual([fake.sim.pinsTried, rig.memory.size], [[RIGHT, RIGHT], 0]);
    assert.match(await node.adapter.test(), /on the network: .*dBm\.$/);
    await assert.rejects(test('9999'), /the PIN was not checked/);
  });

  for (const tells of [true, false]) {
    it(`reaches the SIM once if wrong, on a modem that ${tells ? 'tells' : 'hides'} the attempts left`, async () => {
      const fake = await rig.plug({ pin: RIGHT, tellsAttempts: tells });
      if (!tells) fake.sim.serial = undefined;
      const node = await rig.start({ pin: WRONG });
      await rig.sees('AT+CPIN?', 2);
      const outcome = await node.send();
      assert.deepEqual([verdictOf(outcome), outcome.error.code], ['refused account retry unwritten', 'auth']);
      await node.adapter.stop();
      await assert.rejects(test(WRONG), /not tried again/);
      assert.doesNotMatch(JSON.stringify([node.health, node.warnings, outcome, [...rig.memory]]), new RegExp(WRONG));

      // The right PIN restores the SIM's attempts, and the wrong one must still not get another.
      assert.match(await test(RIGHT), /Example Net, -79 dBm\.$/);
      await assert.rejects(test(WRONG), /not checked/);
      fake.reboot({ silently: true });
      await assert.rejects(test(WRONG), /not tried again/);
      assert.deepEqual(fake.sim.pinsTried, [WRONG, RIGHT]);
    });

    it(`never takes the last attempt, on a modem that ${tells ? 'tells' : 'hides'} the attempts left`, async () => {
      const fake = await rig.plug({ pin: RIGHT, tellsAttempts: tells });
      for (const pin of [WRONG, ALSO_WRONG]) await assert.rejects(test(pin), /did not accept/);
      await assert.rejects(test('0000'), /one more might lock it/);
      assert.equal(fake.sim.attemptsLeft, 1);
    });
  }

  it('is not tried on a SIM that had a wrong PIN elsewhere, or that asks for anything else', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    fake.sim.attemptsLeft = 2;
    await assert.rejects(test(RIGHT), { code: 'auth', message: /one more might lock it/ });
    await assert.rejects(test(''), { code: 'auth', message: /Fill in the setting "pin"/ });
    for (const state of ['SIM PUK', 'SIM PIN2', 'PH-SIM PIN']) {
      fake.sim.state = state;
      await assert.rejects(test(RIGHT), { code: 'auth', message: new RegExp(`"${state}". Unlock it in a phone`) });
    }
    fake.sim.state = 'absent';
    await assert.rejects(test(RIGHT), { code: 'unreachable', message: /SIM not inserted/ });
    assert.deepEqual(fake.sim.pinsTried, []);
  });

  it('is marked before it is written, and counts as wrong without an answer until the SIM is seen open', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    const marksWhenWritten = [];
    fake.intercept = (command) => {
      if (!command.startsWith('AT+CPIN=')) return undefined;
      marksWhenWritten.push(rig.memory.size);
      fake.hangUp();
      return '';
    };
    await assert.rejects(test(RIGHT), { code: 'unreachable' });
    await assert.rejects(test(RIGHT), /not tried again/);
    assert.deepEqual(marksWhenWritten, [1]);
    fake.sim.state = 'READY';
    await assert.rejects(test(RIGHT), /not checked/);
    assert.equal(rig.memory.size, 0);
  });

  it('stays marked without an answer if another PIN then opens the SIM', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    fake.intercept = (command, usual) => (command.includes(WRONG) ? usual().replace(/\+CME.*/, 'RDY') : undefined);
    await assert.rejects(test(WRONG), /restarted/);
    await test(RIGHT);
    await assert.rejects(test(WRONG), /not checked/);
    fake.reboot({ silently: true });
    await assert.rejects(test(WRONG), /not tried again/);
    assert.deepEqual(fake.sim.pinsTried, [WRONG, RIGHT]);
  });

  it('is not written while the store fails, which does not hinder an open SIM', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    const { adapter, context } = rig.create();
    context.remember = () => Promise.reject(new Error('The disk is full.'));
    await assert.rejects(adapter.test(), { code: 'store', message: /The disk is full/ });
    assert.deepEqual(fake.sim.pinsTried, []);
    context.recall = context.remember;
    fake.sim.state = 'READY';
    await assert.rejects(adapter.test(), /not checked/);
  });

  it('may be right for one SIM after it was wrong for another', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    await assert.rejects(test(WRONG), /did not accept/);
    Object.assign(fake.sim, { pin: WRONG, attemptsLeft: 3, serial: '8944000000000000025' });
    await test(WRONG);
    assert.equal(fake.sim.state, 'READY');
  });

  it('is read from a modem that quotes the state and leaves out the OK', async () => {
    const fake = await rig.plug({ pin: RIGHT });
    fake.intercept = (command) => (command === 'AT+CPIN?' ? `\r\n+CPIN: "${fake.sim.state}"\r\n` : undefined);
    await test(RIGHT);
    assert.equal(fake.sim.state, 'READY');
  });
});
