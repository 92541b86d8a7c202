const assert = require('node:assert/strict');
const os = require('node:os');
const { FakeSmsc } = require('../support/fake-smsc');
const { Rig, cleanUp } = require('../support/rig');
const { usePostgres } = require('./cluster');

const HOUR_MS = 3_600_000;

describe("A step of PostgreSQL's clock", () => {
  const postgres = usePostgres();
  const keep = cleanUp();
  const real = { now: Date.now, uptime: os.uptime };
  afterEach(() => {
    Date.now = real.now;
    os.uptime = real.uptime;
  });

  it('is followed although it comes during a deploy', async () => {
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const store = { location: await postgres.createDatabase() };
    const rig = keep(Rig.start({ link: [smsc] }, { pumps: {} }, { store }));
    const queuedAt = async () => Date.parse((await rig.records())[0].queuedAt);
    await rig.send({});
    const before = await queuedAt();

    await rig.stop();
    // The server's clock cannot be set, so an hour passes here and not there.
    Date.now = () => real.now() + HOUR_MS;
    os.uptime = () => real.uptime() + HOUR_MS / 1000;
    await rig.deploy();
    assert.equal(Math.round((before - (await queuedAt())) / HOUR_MS), 1);
  });
});
