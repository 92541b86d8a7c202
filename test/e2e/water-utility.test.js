const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { hasMosquitto, Mosquitto } = require('../support/mosquitto');
const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { Phones } = require('../support/phones');
const { until } = require('../support/wait');

const EXAMPLE = require('../../examples/11 - Water utility on MQTT.json');
const STATIONS = Array.from({ length: 12 }, (_, index) => `station/${String(index + 1).padStart(2, '0')}`);
const [RUNNING, TRIPPED] = [0b0001, 0b1000];
const SILENT_SECONDS = 5;
const REPORT_MS = 250;

// A Wednesday in the rota's second week, which is the electrician's. No reminder falls due between these times.
const NIGHT = '2026-01-14T05:00-05:00';
const MORNING = '2026-01-14T08:05-05:00';

describe('The example "Water utility on MQTT"', () => {
  it('has at most eight nodes, and no code', () => {
    const types = EXAMPLE.filter(({ wires }) => wires).map(({ type }) => type);
    assert.ok(types.length <= 8 && !types.includes('function'), types.join());
  });

  describe('through a night and a morning, with a real broker', () => {
    needs('mosquitto', hasMosquitto);
    const broker = new Mosquitto();
    const smscs = { Main: new FakeSmsc({ autoReport: true }), Backup: new FakeSmsc({ autoReport: true }) };
    const red = new NodeRed();
    const phones = new Phones(EXAMPLE, Object.values(smscs), () => red.log);
    const publishers = new Map();
    /** What each station that is alive reports, again and again. */
    const readings = new Map(STATIONS.map((topic) => [topic, { level: 40, status: RUNNING }]));
    let reporting;

    /** Changes only the addresses, and the waits that are too long for a test. */
    function forTest(node) {
      const shortened = (rule) => (rule.test === 'silent' ? { ...rule, limit: SILENT_SECONDS } : rule);
      if (node.type === 'mqtt-broker') return { ...node, port: broker.port };
      if (node.type === 'sms-condition') return { ...node, rules: node.rules.map(shortened) };
      if (node.type === 'sms-health') return { ...node, downSeconds: 2 };
      if (node.type === 'sms-alarm') return { ...node, groupSeconds: 0 };
      if (node.type !== 'sms-provider') return node;
      const { settings, credentials } = smscs[node.name].config();
      return { ...node, ...settings, credentials, reconnectSeconds: 0.05 };
    }

    function startAt(time, flow) {
      red.env = {
        NODE_OPTIONS: `--require ${require.resolve('../support/shifted-clock')}`,
        CLOCK_SHIFT_MS: Date.parse(time) - Date.now(),
        TZ: 'Asia/Tokyo',
      };
      return red.start(flow);
    }

    function report(topic, change) {
      readings.set(topic, { level: 40, status: RUNNING, ...change });
      publishers.get(topic)(readings.get(topic));
    }

    /** The station sends one more reading, which the broker keeps. */
    async function lastReport(topic, change) {
      const before = broker.received(topic);
      report(topic, change);
      readings.delete(topic);
      await until(() => broker.received(topic) > before);
    }

    async function take(name, codes) {
      phones.reply(name, `OK ${codes.join(' ')}`);
      await phones.get(name, ...codes.map((code) => new RegExp(`^You have taken.* ${code}: `)));
    }

    before(async () => {
      for (const each of [broker, ...Object.values(smscs)]) await each.start();
      await Promise.all(STATIONS.map(async (topic) => publishers.set(topic, await broker.publisher(topic))));
      await lastReport('station/03', { status: TRIPPED });
      readings.delete('station/12');
      reporting = setInterval(() => readings.forEach((reading, topic) => publishers.get(topic)(reading)), REPORT_MS);
      await startAt(NIGHT, EXAMPLE.map(forTest));
    });

    after(async () => {
      clearInterval(reporting);
      for (const each of [red, broker, ...Object.values(smscs)]) await each.stop();
    });

    it('wakes whoever is on call for a trip that only the broker remembers, and for silent stations', async () => {
      const codes = await phones.get(
        'Electrician',
        /station\/03: the pump has tripped/,
        /station\/03 has stopped reporting/,
        /station\/12 has stopped reporting/,
      );
      await take('Electrician', codes);
    });

    it('lets a high level wait, but not an overflow', async () => {
      report('station/05', { level: 85 });
      report('station/07', { level: 86 });
      const listed = async () => (await red.request('GET', 'sms-admin/alarms')).body.alarms;
      await until(async () => (await listed()).filter(({ severity }) => severity === 'warning').length === 2);
      report('station/07', { level: 97.5 });
      const codes = await phones.get('Electrician', /station\/07 is about to overflow, at 97.5%/);
      await take('Electrician', codes);
    });

    it('after a power cut, tells the office of the high level, and repeats and clears nothing', async () => {
      // A text that is on its way at a crash may be sent twice.
      const texts = async () => (await red.request('GET', 'sms-admin/messages')).body.messages;
      await until(async () => (await texts()).every(({ status }) => status === 'delivered'));
      await red.kill();
      await startAt(MORNING);
      const codes = await phones.get('Supervisor', /station\/05: the level is high, at 85%/);
      await take('Supervisor', codes);
    });

    it('clears a level only below its deadband', async () => {
      report('station/05', { level: 78 });
      report('station/07', { level: 60 });
      await phones.get('Electrician', /cleared.* station\/07/);
      report('station/05', { level: 74 });
      await phones.get('Supervisor', /cleared.* station\/05/);
    });

    it('clears the trip and the silence when the station is back', async () => {
      report('station/03');
      await phones.get(
        'Electrician',
        /cleared.* station\/03: the pump has tripped/,
        /cleared.* station\/03 has stopped reporting/,
      );
    });

    it('says by the other provider that the main one is down, and that it is back', async () => {
      assert.deepEqual(smscs.Backup.messages, []);
      await smscs.Main.stop();
      await phones.get('Supervisor', /^ALARM \d+: .*Main/);
      await smscs.Main.start();
      await phones.get('Supervisor', /cleared.*Main/);
      assert.doesNotMatch(red.log, /\[error\]/);
    });
  });
});
