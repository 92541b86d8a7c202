const assert = require('node:assert/strict');
const { Alertmanager, hasAlertmanager } = require('../support/alertmanager');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { Phones } = require('../support/phones');
const { until } = require('../support/wait');

const EXAMPLE = require('../../examples/12 - Alerts from Alertmanager.json');
const ON_CALL = 'Administrator';

const diskFull = (instance) => ({
  labels: { alertname: 'DiskFull', instance, severity: 'page' },
  annotations: { summary: `The disk of ${instance} is full` },
});

describe('The example "Alerts from Alertmanager", with the real program', () => {
  needs('Alertmanager', hasAlertmanager);
  const [smsc, alertmanager, red] = [new FakeSmsc({ autoReport: true }), new Alertmanager(), new NodeRed()];
  const phones = new Phones(EXAMPLE, [smsc], () => red.log);

  /** Each alarm gets a text of its own, at once. */
  function forTest(node) {
    const { settings, credentials } = smsc.config();
    if (node.type === 'sms-provider') return { ...node, ...settings, credentials };
    return node.type === 'sms-alarm' ? { ...node, groupSeconds: 0 } : node;
  }

  before(async () => {
    await smsc.start();
    await red.start(EXAMPLE.map(forTest));
    const { info } = EXAMPLE.find(({ type }) => type === 'comment');
    const receivers = info.match(/^ {4}.*/gm).map((line) => line.slice(4));
    await alertmanager.start(receivers.join('\n').replace('http://127.0.0.1:1880', red.url));
  });

  after(() => Promise.all([alertmanager, red, smsc].map((each) => each.stop())));

  it('raises an alarm for each alert of a group, and clears only the one that resolves', async () => {
    await alertmanager.fire(diskFull('db1'));
    await phones.get(ON_CALL, /^ALARM 1: The disk of db1 is full$/);
    await alertmanager.fire(diskFull('db2'));
    await phones.get(ON_CALL, /^ALARM 2: The disk of db2 is full$/);
    await alertmanager.resolve(diskFull('db1'));
    await phones.get(ON_CALL, /^Alarm 1 has cleared/);
    phones.reply(ON_CALL, 'OK 2');
    await phones.get(ON_CALL, /^You have taken alarm 2/);
    await alertmanager.resolve(diskFull('db2'));
    await phones.get(ON_CALL, /^Alarm 2 has cleared/);

    await until(
      () => alertmanager.notified === 4,
      () => `four answered calls:\n${alertmanager.log}`,
    );
    assert.doesNotMatch(alertmanager.log, /Notify attempt failed/);
  });

  it('names an alert that has no summary, and takes its severity from its label', async () => {
    await alertmanager.fire({ labels: { alertname: 'SlowQueries', instance: 'db3', severity: 'warning' } });
    await phones.get(ON_CALL, /: SlowQueries on db3$/);
    await alertmanager.fire({ labels: { alertname: 'NoBackup' } });
    await phones.get(ON_CALL, /: NoBackup$/);
    const { alarms } = (await red.request('GET', 'sms-admin/alarms')).body;
    const severityOf = (start) => alarms.find(({ key }) => key.startsWith(start)).severity;
    assert.deepEqual(['SlowQueries/db3/', 'NoBackup/'].map(severityOf), ['warning', 'critical']);
  });

  it('refuses a call that has no alerts', async () => {
    for (const body of [{}, { alerts: [] }, { alerts: 'DiskFull' }])
      assert.equal((await red.request('POST', 'alertmanager', body)).status, 400);
    assert.doesNotMatch(red.log, /\[error\]/);
  });
});
