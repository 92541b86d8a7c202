const assert = require('node:assert/strict');
const { until } = require('../support/wait');
const { Desk } = require('./alarms/desk');
const { Client } = require('./client');

/** Leaves an old alarm and an open one in the store, and gives a check that another client's journal has just those. */
async function leaveOldAlarm(folder) {
  const sms = Client.at(folder, { retentionDays: 0, alarmRetentionDays: 400 });
  const desk = new Desk(sms).with({ delaySeconds: 3600, rearmSeconds: 0 });
  await desk.raise('old', 'open');
  await desk.take('old');
  await until(async () => (await desk.list())[1].lapsed);
  const alarms = await desk.list();
  await sms.store.close();
  return async ({ store }) =>
    assert.equal(JSON.stringify((await store.searchJournal({ team: 'team' }, 10)).alarms), JSON.stringify(alarms));
}

module.exports = { leaveOldAlarm };
