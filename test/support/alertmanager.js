const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { findProgram, Programs } = require('./program');
const { freePort, scratchDir } = require('./scratch');
const { until } = require('./wait');

const PROGRAM = 'prometheus-alertmanager';

/** For `needs('Alertmanager', hasAlertmanager)`. */
const hasAlertmanager = () => Boolean(findProgram(PROGRAM));

/** A real Alertmanager on loopback, with no cluster. It groups alerts by name. */
class Alertmanager extends Programs {
  /** `receivers` is that part of its configuration, with a receiver named `sms`. */
  async start(receivers) {
    const folder = scratchDir();
    const file = path.join(folder, 'alertmanager.yml');
    const route = 'route: { receiver: sms, group_by: [alertname], group_wait: 200ms, group_interval: 1s }';
    fs.writeFileSync(file, `${route}\n${receivers}\n`);
    const address = `127.0.0.1:${await freePort()}`;
    this.url = `http://${address}`;
    this.run(PROGRAM, [
      `--config.file=${file}`,
      `--storage.path=${folder}`,
      `--web.listen-address=${address}`,
      '--cluster.listen-address=',
      '--log.level=debug',
    ]);
    await until(
      () =>
        fetch(`${this.url}/-/ready`).then(
          ({ ok }) => ok,
          () => false,
        ),
      () => `Alertmanager to start:\n${this.log}`,
    );
    return this;
  }

  /** Hands it `{ labels, annotations }`, as Prometheus does. */
  async fire(...alerts) {
    const answer = await fetch(`${this.url}/api/v2/alerts`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(alerts),
    });
    assert.equal(answer.status, 200, await answer.text());
  }

  resolve(...alerts) {
    return this.fire(...alerts.map((alert) => ({ ...alert, endsAt: new Date().toISOString() })));
  }

  /** How many of its calls the webhook has answered with success. */
  get notified() {
    return this.log.split('Notify success').length - 1;
  }
}

module.exports = { Alertmanager, hasAlertmanager };
