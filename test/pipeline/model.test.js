const assert = require('node:assert/strict');
const { failure } = require('../../dist/src/common/errors');
const { COMMON_SETTINGS } = require('../../dist/src/providers/definition');
const { seeded, SEED } = require('../support/random');
const { Rig, numbered } = require('../support/rig');
const { sleep, until } = require('../support/wait');

const RUNS = 6;
const STEPS = 250;
/** The model's own order of statuses, so that it does not lean on the code under test. */
const ORDER = { queued: 0, accepted: 1, pending: 2, unknown: 3 };
const rankOf = (status) => ORDER[status] ?? 4;

/** Two providers that refuse, stall and lie by chance, and remember the truth. One echoes our ids and can be asked. */
class World {
  /** By our id: each time that it really went out. */
  sends = new Map();
  reports = [];
  contexts = {};
  count = 0;

  constructor(random) {
    this.random = random;
  }

  kind(kind, echoesIds) {
    const definition = {
      kind,
      settings: COMMON_SETTINGS,
      endpoints: [],
      channels: () => ({ reports: 'link', replies: 'link' }),
    };
    const create = (_settings, context) => {
      let stopped = false;
      this.contexts[kind] = context;
      return {
        account: kind,
        capabilities: {
          batchSize: echoesIds ? 3 : 1,
          concurrency: 3,
          ordered: false,
          encodings: ['gsm7'],
          scheduling: 'none',
          doubtSeconds: 0,
        },
        test: async () => 'It works.',
        stop: async () => void (stopped = true),
        send: async (batch) => {
          const outcomes = batch.map((message) => (stopped ? UNWRITTEN : this.#take(kind, echoesIds, message)));
          await sleep(this.random.below(15));
          return outcomes;
        },
        locate: echoesIds
          ? async (messages) =>
              messages
                .filter(({ id }) => this.sends.get(id)?.some((send) => send.kind === kind) && this.random.chance(0.7))
                .map(({ id }) => ({ type: 'report', id, status: 'pending' }))
          : undefined,
      };
    };
    return { definition, create, codeTables: [] };
  }

  #take(kind, echoesIds, { id, to, parts }) {
    const { random } = this;
    const error = failure('provider_error', 'By chance.');
    if (random.chance(0.08))
      return { kind: 'refused', error, scope: 'message', retry: false, failover: random.chance(0.5) };
    if (random.chance(0.015)) return { kind: 'refused', error, scope: 'account', retry: true, failover: true };
    if (random.chance(0.01)) return { kind: 'doubt', error };

    const ids = echoesIds ? [id] : Array.from({ length: parts }, () => `p${++this.count}`);
    const fates = ids.map(() =>
      random.pick(['delivered', 'delivered', 'delivered', 'undelivered', 'expired', undefined]),
    );
    this.sends.set(id, [...(this.sends.get(id) ?? []), { kind, fates }]);
    ids.forEach((providerId, part) => {
      const statuses = [
        random.chance(0.4) && 'pending',
        random.chance(0.1) && 'unknown',
        fates[part],
        random.chance(0.3) && fates[part],
      ];
      for (const status of statuses.filter(Boolean))
        this.reports.push({ kind, event: { type: 'report', providerId, to, status } });
    });
    return random.chance(0.02) ? { kind: 'doubt', error } : { kind: 'accepted', ids };
  }

  /** Hands over some of the reports, in any order. One that is not acknowledged comes again. */
  report(most) {
    const taken = Array.from(
      { length: Math.min(most, this.reports.length) },
      () => this.reports.splice(this.random.below(this.reports.length), 1)[0],
    );
    return Promise.all(
      taken.map((report) => this.contexts[report.kind].receive([report.event]).catch(() => this.reports.push(report))),
    );
  }
}

const UNWRITTEN = {
  kind: 'refused',
  error: failure('unreachable', 'Stopped.'),
  scope: 'path',
  retry: true,
  failover: true,
  unwritten: true,
};

async function drive(seed) {
  const random = seeded(seed);
  const world = new World(random);
  const nodes = {
    plain: {},
    strict: { route: ['b', 'a'], failOnDoubt: true },
    waiting: { wait: { until: 'delivered', seconds: 1.5 } },
    alone: { route: ['b'] },
  };
  const providers = { a: { kind: 'parts', timeoutSeconds: 1 }, b: { kind: 'echo', timeoutSeconds: 1 } };
  const rig = Rig.start(providers, nodes, { kinds: [world.kind('parts', false), world.kind('echo', true)] });
  const promised = [];
  for (let step = 0; step < STEPS; step++) {
    const { run } = rig;
    const node = random.pick(Object.keys(nodes));
    const msg = { to: numbered(random.below(20)), payload: 'x'.repeat(random.pick([5, 5, 200, 400])), step, node };
    void rig
      .send({ ...msg, smsOptions: { validityMinutes: 0.06, priority: random.chance(0.1) } }, node)
      .then(() => run.crashed || promised.push(step));
    void world.report(random.below(5));
    if (random.chance(0.6)) await sleep(random.below(30));
    if (random.chance(0.012)) await rig.deploy();
    else if (random.chance(0.02)) await rig.crash().then(() => rig.start());
  }

  const stored = () => rig.records();
  const lastHeard = (id) => rig.all.filter(({ sms }) => sms.id === id).map(({ sms }) => sms.status);
  let records;
  await until(
    async () => {
      await world.report(50);
      records = await stored();
      const told = (id) => rig.all.some(({ sms, output }) => output && sms.id === id);
      return (
        world.reports.length === 0 &&
        records.every(({ id, final, status }) => final && told(id) && lastHeard(id).includes(status))
      );
    },
    () =>
      `every message of seed ${seed} to end and be emitted: ${JSON.stringify(records.find(({ id, final, status }) => !final || !lastHeard(id).includes(status)))}`,
    45000,
  );
  await rig.stop();
  return { seed, rig, world, records, promised };
}

function check({ seed, rig, world, records, promised }) {
  const outputs = [...rig.succeeded, ...rig.failed];
  for (const step of promised)
    assert.ok(
      outputs.some((msg) => msg.step === step),
      `seed ${seed}: step ${step} had no output`,
    );
  for (const record of records) {
    const events = rig.all.filter(({ sms }) => sms.id === record.id);
    const about = `seed ${seed}: ${JSON.stringify([record, events.map(({ sms, output }) => [output, sms.status]), world.sends.get(record.id)])}`;
    // Only a crash may repeat an event, and then it is the very same.
    const fresh = events.filter(({ sms, output, run }, index) => {
      const earlier = events
        .slice(0, index)
        .filter((other) => other.output === output && JSON.stringify(other.sms) === JSON.stringify(sms));
      assert.ok(
        earlier.every((other) => other.run !== run),
        about,
      );
      return earlier.length === 0;
    });
    assert.equal(fresh.filter(({ output }) => output).length, 1, about);
    const reported = fresh.filter(({ output }) => !output).map(({ sms }) => rankOf(sms.status));
    assert.deepEqual(reported, [...reported].sort(), about);
    for (const rank of [3, 4]) assert.ok(reported.filter((other) => other === rank).length <= 1, about);
    assert.ok(new Set(fresh.map(({ sms }) => sms.status).filter((status) => rankOf(status) === 4)).size <= 1, about);

    const sends = world.sends.get(record.id) ?? [];
    const { node } = outputs.find(({ sms }) => sms.id === record.id);
    assert.ok(sends.length <= (record.maybeDuplicate && node !== 'strict' ? 2 : 1), about);
    if (record.status === 'delivered')
      assert.ok(
        sends.some(({ fates }) => fates.every((fate) => fate === 'delivered')),
        about,
      );
    if (!record.sentAt && record.status !== 'unknown') assert.equal(sends.length, 0, about);
  }
}

describe('the pipeline against a model', () => {
  it('gives each message one output and one final status, never moves backwards, and never claims what is untrue', async function () {
    this.timeout(180000);
    const runs = await Promise.all(Array.from({ length: RUNS }, (_, index) => drive(SEED + index)));
    runs.forEach(check);

    const records = runs.flatMap((run) => run.records);
    for (const status of ['delivered', 'undelivered', 'expired', 'rejected', 'unknown']) {
      assert.ok(
        records.some((record) => record.status === status),
        `no run ended a message as ${status}`,
      );
    }
    assert.ok(records.some(({ maybeDuplicate }) => maybeDuplicate));
  });
});
