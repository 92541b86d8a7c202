const assert = require('node:assert/strict');
const { accountOf, DAY, HOUR, SECOND } = require('./data');
const { onBothEngines, TABLES: OUTBOX_TABLES } = require('./engines');
const { rule, TABLES, withoutAlarms } = require('./alarms/desk');

/** Raises an alarm, has its text delivered, and lets a little time pass. */
async function tell(desk, key) {
  const { sms } = desk;
  await desk.raise(key);
  const [{ body }] = await sms.attempt({ kind: 'accepted', ids: [] });
  await sms.report({ id: body.id }, 'delivered');
  await sms.pass(10 * SECOND);
}

const dated = (at) => ({ receivedAt: new Date(at).toISOString() });

onBothEngines('A reply that comes late, or by another clock', () => {
  withoutAlarms();

  rule('OK ALL leaves an alarm whose text left after it was written', async (desk, sms) => {
    await tell(desk, 'pump');
    const written = dated(sms.now - 5 * SECOND);
    await tell(desk, 'fire');
    await desk.reply('Ana', 'OK ALL', written);
    assert.deepEqual(await desk.states(), ['pump taken by Ana', 'fire raised']);
  });

  rule('OK ALL leaves a later alarm whose text is still being sent when it arrives', async (desk, sms) => {
    await tell(desk, 'pump');
    await desk.raise('fire');
    const account = accountOf('main');
    const { messages } = await sms.claim({ account });
    const writtenAt = sms.now;
    await sms.pass(SECOND);
    await desk.reply('Ana', 'OK ALL', dated(writtenAt - 5 * SECOND));
    await sms.settle(messages, { kind: 'accepted', ids: [], writtenAt }, account);
    assert.deepEqual(await desk.states(), ['pump taken by Ana', 'fire raised']);
  });

  rule("OK ALL still counts when the provider's clock is a little behind", async (desk, sms) => {
    const written = dated(sms.now - 30 * SECOND);
    await tell(desk, 'pump');
    await desk.reply('Ana', 'OK ALL', written);
    assert.deepEqual(await desk.states(), ['pump taken by Ana']);
  });

  rule('OK takes the newest alarm when the clock was set ahead between two texts', async (desk, sms) => {
    await tell(desk, 'pump');
    await sms.stepClock(HOUR);
    await tell(desk, 'fire');
    await desk.reply('Ana', 'OK', dated(sms.now - HOUR));
    assert.deepEqual(await desk.states(), ['pump raised', 'fire taken by Ana']);
  });

  rule('OK takes no older alarm after a start with the clock far ahead', async (desk, sms) => {
    desk.with({ steps: [{ to: 'Ana', waitSeconds: 300 }] });
    await tell(desk, 'pump');
    await sms.reboot(3 * DAY);
    await tell(desk, 'fire');
    await desk.reply('Ana', 'OK', dated(sms.now - 3 * DAY));
    assert.deepEqual(await desk.states(), ['pump unanswered', 'fire raised']);
  });

  rule('A store that takes over knows which text a reply on its way answers', async function (desk, sms) {
    await tell(desk.with({ tellCleared: false }), 'pump');
    const written = dated(sms.now - 5 * SECOND);
    await desk.clear('pump');
    const snapshot = await sms.store.exportAlarms(500);
    await this.engine.database.transaction(async (connection) => {
      for (const table of [...TABLES, ...OUTBOX_TABLES]) await connection.run(`DELETE FROM ${table}`);
    });
    await sms.restart();
    await sms.store.importAlarms([desk.plan], snapshot);
    await tell(desk, 'fire');
    await desk.reply('Ana', 'OK', written);
    assert.deepEqual(await desk.states(), ['fire raised']);
  });
});
