const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { findPostgres, Postgres } = require('../support/postgres');
const { until } = require('../support/wait');

/** Gives the enclosing suite a server of its own, which runs while its tests do. */
function usePostgres(settings) {
  const postgres = new Postgres(settings);
  needs('PostgreSQL', findPostgres);
  before(() => postgres.start());
  after(() => postgres.stop('immediate'));
  return postgres;
}

/** Node-RED processes that run one flow on one database. */
class Cluster {
  constructor(url, size) {
    this.instances = Array.from({ length: size }, () => new NodeRed({ env: { SMS_STORE_URL: url } }));
  }

  async start(flow) {
    await Promise.all(this.instances.map((instance) => instance.start(flow)));
    const ready = async (instance) => {
      const { store, providers } = await overviewOf(instance);
      return store.instances === this.instances.length && providers.every(({ state }) => state === 'ready');
    };
    for (const instance of this.instances)
      await until(
        () => ready(instance),
        () => `readiness:\n${instance.log}`,
      );
    return this;
  }

  stop() {
    return Promise.all(this.instances.map((instance) => instance.kill()));
  }

  /** What has reached a probe on any instance. */
  heard(id) {
    return this.instances.flatMap((instance) => instance.heard(id));
  }

  /** Waits until the probes have `count` messages that `picks` chooses, and gives them. */
  async hear(id, count, picks = () => true) {
    const picked = () => this.heard(id).filter(picks);
    await until(
      () => picked().length >= count,
      () => `${count} messages at "${id}", which has ${picked().length}. The logs:\n${this.log}`,
    );
    return picked();
  }

  get log() {
    return this.instances.map(({ log }) => log).join('\n');
  }
}

async function overviewOf(instance) {
  return (await instance.request('GET', 'sms-admin/overview')).body;
}

const numberOf = (index) => `+4179${1000000 + index}`;
const numbers = (first, count) => Array.from({ length: count }, (_, index) => numberOf(first + index));
const sendNode = (id, provider, more) => ({ id, type: 'sms-send', provider, wires: [['sent'], ['failed']], ...more });

const LISTENERS = [
  { id: 'dlr', type: 'sms-dlr-in', wires: [['reports']] },
  { id: 'mo', type: 'sms-mo-in', wires: [['inbound']] },
];

module.exports = { Cluster, LISTENERS, numberOf, numbers, overviewOf, sendNode, usePostgres };
