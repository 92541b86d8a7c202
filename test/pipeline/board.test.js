const assert = require('node:assert/strict');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { readTeam } = require('../../dist/src/alarm/team');
const { TestClock } = require('../support/clock');
const { cleanUp, Rig } = require('../support/rig');
const { storeInThisThread } = require('../support/thread-store');

const SPEC = { node: 'board', team: 'team', provider: '', title: '', access: 'open', wallKey: '', url: '' };

describe("A board's use of the store", () => {
  const keep = cleanUp();
  let rig, clock, board, calls;

  const ask = (route, params = {}) => board.answer(route, { params, token: '', wallKey: '' });
  const count = (name) => calls.filter((one) => one === name).length;
  const pollAll = () => Promise.all(Array.from({ length: 50 }, () => ask('GET alarms')));

  beforeEach(async () => {
    [clock, calls] = [new TestClock(), []];
    const openReal = storeInThisThread();
    const open = async (...args) => {
      const backend = await openReal(...args);
      const call = (name, given) => (calls.push(name), backend.call(name, given));
      return {
        call,
        lead: (job) => backend.lead(job),
        resign: (job) => backend.resign(job),
        close: () => backend.close(),
      };
    };
    rig = keep(Rig.start({}, {}, { clock, open }));
    rig.closers.push(rig.pipeline.addTeam(readTeam({ id: 'team', people: 'Ana +34600000010' }).team));
    const added = rig.pipeline.addBoard(SPEC);
    rig.closers.push(added.close);
    board = added.board;
    // The end of a deploy counts as a change.
    await ask('GET rota');
    await clock.settle();
  });

  it('reads once for all who poll, and lists the alarms again only after a change', async () => {
    await pollAll();
    await pollAll();
    assert.deepEqual([count('silences'), count('needingAttention')], [1, 1]);
    await clock.pass(600);
    await pollAll();
    assert.deepEqual([count('silences'), count('needingAttention')], [2, 1]);

    await ask('POST silence', { key: 'pump', minutes: 5 });
    const [{ prepared }] = await pollAll();
    assert.equal(JSON.parse(prepared.plain()).silences[0].key, 'pump');
    assert.equal(count('needingAttention'), 2);
  });

  it('has a report wait for a download, until its reader gives up', async () => {
    const { csv } = await ask('GET journal.csv');
    await csv.next();
    let isDone = false;
    const report = ask('GET report', { since: '2027-01-01', until: '2027-01-02' }).finally(() => (isDone = true));
    for (let turn = 0; turn < 20; turn++) await ask('GET rota').then(nextTurn);
    assert.equal(isDone, false);
    await csv.return();
    assert.equal((await report).json.total.count, 0);
  });

  it('gives no answer that was read while a deploy began', async () => {
    const answers = [ask('GET alarms'), ask('GET alarm', { id: '1' })];
    rig.pipeline.beginDeploy();
    await Promise.all(answers.map((answer) => assert.rejects(answer, { code: 'restarting' })));
  });
});
