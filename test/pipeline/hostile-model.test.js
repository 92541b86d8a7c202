const assert = require('node:assert/strict');
const { TestClock } = require('../support/clock');
const { seeded, SEED } = require('../support/random');
const { Rig } = require('../support/rig');
const { GOOD, HostileWorld, STUCK } = require('./hostile-world');

const RUNS = 4;
const STEPS = 250;
/** Once the outages are over. The longest rest is a minute, and a message may have been held for as long. */
const BOUND_MS = 130_000;
const CLOCK_STEPS = [3 * 86_400_000, -3_600_000, -5 * 86_400_000, 7_200_000];

const WAITS = { waitOnAccountFault: true };
const NODES = {
  both: { ...WAITS, route: ['counting', 'echoing'] },
  reverse: { ...WAITS, route: ['echoing', 'counting'] },
  counting: { ...WAITS, route: ['counting'] },
  echoing: { ...WAITS, route: ['echoing'] },
  asking: { ...WAITS, route: ['counting', 'echoing'], wait: { until: 'reply', seconds: 1800 } },
};
const PROVIDERS = {
  counting: { kind: 'counting', timeoutSeconds: 1 },
  echoing: { kind: 'echoing', timeoutSeconds: 1 },
};

const hasWorkingProvider = ({ to, ref }) => !(STUCK.includes(to) && ref === 'counting');

async function drive(seed, clock) {
  CLOCK_STEPS.forEach((byMs, index) => clock.after(900 * (index + 1), () => clock.step(byMs)));
  const random = seeded(seed);
  const world = new HostileWorld(random, clock);
  const kinds = Object.keys(PROVIDERS).map((kind) => world.provider(kind));
  const rig = Rig.start(PROVIDERS, NODES, { kinds, clock });
  const send = (node, to) => {
    const smsOptions = { ref: node, validityMinutes: 30, priority: random.chance(0.1) };
    return rig.send({ to, payload: 'x'.repeat(random.pick([5, 5, 200])), smsOptions }, node);
  };
  await send('counting', STUCK);
  for (let step = 0; step < STEPS; step++) {
    await send(random.pick(Object.keys(NODES)), random.pick(random.chance(0.15) ? STUCK : GOOD));
    world.stir();
    void world.report(random.below(6));
    if (random.chance(0.15)) void world.write();
    await clock.sleep(random.below(25));
    if (random.chance(0.012)) await rig.deploy();
  }

  world.outages = {};
  let records;
  const isOver = (record) => !hasWorkingProvider(record) || record.final;
  // What is still open after the bound is for the checks to name.
  const bound = clock.elapsed() + BOUND_MS;
  do {
    await world.report(100);
    await clock.sleep(200);
    records = await rig.records();
  } while ((world.hasEvents || !records.every(isOver)) && clock.elapsed() < bound);
  await rig.stop();
  return { seed, world, records };
}

describe('the pipeline in a hostile world', () => {
  const runs = [];

  before(async () => {
    for (let index = 0; index < RUNS; index++) {
      const clock = new TestClock();
      runs.push(await clock.passUntil(drive(SEED + index, clock)));
    }
  });

  /** Fails with the first few records that `isWrong` picks. */
  function assertNone(isWrong) {
    const wrong = runs.flatMap(({ seed, world, records }) =>
      records
        .filter((record) => isWrong(record, world))
        .map(({ id, to, ref, status, error, timeline }) => {
          const steps = timeline.map(({ step, provider, code }) => [step, provider, code].join(' ').trim());
          return JSON.stringify({ seed, to, ref, status, error: error?.code, steps, sends: world.sends.get(id) });
        }),
    );
    assert.equal(wrong.length, 0, `${wrong.length} messages, such as:\n${wrong.slice(0, 3).join('\n')}`);
  }

  it('has met every kind of outage, and every outcome that the checks are about', () => {
    assert.equal(new Set(runs.flatMap(({ world }) => [...world.seen])).size, 6);
    const records = runs.flatMap((run) => run.records);
    assert.equal(records.length, RUNS * (STEPS + STUCK.length));
    for (const status of ['delivered', 'undelivered', 'queued'])
      assert.ok(
        records.some((sms) => sms.status === status),
        status,
      );
    assert.ok(records.some(({ reply }) => reply));
  });

  it('sends what has a working provider within a bounded time, whatever else waits', () => {
    assertNone((record) => hasWorkingProvider(record) && record.status === 'queued');
  });

  it('fails nothing for a passing cause, unless a second outage swallowed the resend', () => {
    assertNone(
      ({ id, final, sentAt, error }, { doubts }) =>
        final && !sentAt && !(error.code === 'in_doubt' && new Set(doubts.get(id)).size === 2),
    );
  });

  it('gives each message that left its true verdict, so that delivered is never false', () => {
    const truth = ({ fates }) => (fates.includes('undelivered') ? 'undelivered' : 'delivered');
    assertNone(({ id, status }, { sends }) =>
      sends.has(id) ? status !== truth(sends.get(id)[0]) : status === 'delivered',
    );
  });

  it('calls a message answered only if a person wrote after it had gone to them', () => {
    assertNone(({ id, reply }, { replies }) => reply && !replies.get(reply.text)?.includes(id));
  });

  it('sends nothing twice', () => {
    assertNone(({ id }, { sends }) => sends.get(id)?.length > 1);
  });
});
