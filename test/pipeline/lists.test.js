const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { SmsError } = require('../../dist/src/common/errors');
const { needs } = require('../support/needs');
const { findPostgres, Postgres, query } = require('../support/postgres');
const { cleanUp, numbered, Rig } = require('../support/rig');

const SANDBOX = { box: { kind: 'sandbox' } };
const numbers = (count) => Array.from({ length: count }, (_, index) => numbered(index * 100 + 10));
const rowOf = (to, padding = '') => ({ to, text: `For ${to}`, padding });

/** Gives a message to a node without the rig's own recipient and text. */
const give = (rig, node, msg) =>
  new Promise((done) =>
    rig.handles[node].send({ msg }, { unstored: (sms, own) => rig.failed.push({ ...own, sms }), done }),
  );

/** Wires output 2 of `first`, which fails everything, to `second`. */
function chain(rig, rowOutput) {
  rig.start(SANDBOX, { first: { rowOutput, options: { encoding: 'binary' } }, second: { rowOutput } });
  rig.failed.push = (msg) => void give(rig, 'second', msg);
  return rig;
}

describe('a long list', () => {
  const keep = cleanUp();

  for (const rowOutput of [true, undefined]) {
    describe(rowOutput ? 'with its rows apart' : 'kept whole', () => {
      const FORMS = {
        rows: (list) => ({ payload: list.map((to) => rowOf(to)) }),
        'an array': (list) => ({ to: list, payload: 'Hi' }),
        'one row': (list) => ({ payload: { to: list, text: 'Hi' } }),
        text: (list) => ({ to: list.join(';'), payload: 'Hi' }),
      };
      for (const [form, make] of Object.entries(FORMS)) {
        it(`takes under 4 KiB of disk per recipient through two send nodes, as ${form}`, async () => {
          // This list fits the stored copy, so a copy for each recipient would take 7 to 30 KB.
          const list = numbers(500);
          const rig = keep(chain(new Rig(), rowOutput));
          await give(rig, 'first', make(list));
          const sent = await rig.wait('succeeded', list.length);
          assert.deepEqual(sent.map(({ to }) => to).sort(), list);
          const last = rig.succeeded.at(-1);
          if (!rowOutput) assert.deepEqual(last, { ...make(list), sms: last.sms });
          await rig.stop();
          const { size } = fs.statSync(path.join(rig.storeSettings.location, 'store.db'));
          assert.ok(size > list.length * 400 && size < list.length * 4096, `${size} bytes`);
        });
      }

      it('is read a few times in all, not once per recipient', async () => {
        // A row past the first 64 KiB is read only by what walks the whole list.
        const rows = numbers(1500).map((to) => rowOf(to));
        const watched = rows[1400];
        let reads = 0;
        Object.defineProperty(rows, 1400, { get: () => (reads++, watched) });
        const rig = keep(chain(new Rig(), rowOutput));
        await give(rig, 'first', { payload: rows });
        await rig.wait('succeeded', rows.length);
        assert.ok(reads > 0 && reads < 30, `${reads} reads`);
        for (const { payload, sms } of rig.succeeded)
          assert.equal(rowOutput ? payload.to : payload, rowOutput ? sms.to : rows);
      });

      it('gives each row what it needs after a restart, in reports and after a resend, if too large to store', async () => {
        const rows = numbers(30).map((to) => rowOf(to, 'x'.repeat(3000)));
        const down = { box: { kind: 'smpp', host: '127.0.0.1', username: 'u', autoConnect: false } };
        const rig = keep(Rig.start(down, { send: { rowOutput } }));
        await give(rig, 'send', { payload: rows, topic: 'May' });
        await rig.crash();
        rig.start(SANDBOX);
        await rig.wait('succeeded', rows.length);
        const [{ id }] = await rig.wait('reports', rows.length);
        await rig.editor.resend(id);
        await rig.wait('reports', rows.length + 1);

        const expected = ({ to }) => ({ payload: rows.find((row) => row.to === to), topic: 'May' });
        assert.equal(rig.succeeded.length, rows.length + 1);
        for (const { sms, ...msg } of rig.succeeded) assert.deepEqual(msg, expected(sms));
        for (const sms of rig.reports) assert.deepEqual(sms.origin, expected(sms));
      });
    });
  }

  it('gives each recipient its own row when the store refuses it', async () => {
    const rows = numbers(300).map((to) => rowOf(to));
    const rig = keep(Rig.start(SANDBOX, { send: { rowOutput: true } }));
    rig.storeFault = new SmsError('store', 'The disk is full.');
    await give(rig, 'send', { payload: rows });
    assert.deepEqual(
      rig.failed.map(({ payload, sms }) => [payload, sms.error.code]),
      rows.map((row) => [row, 'store']),
    );
  });

  describe('in PostgreSQL', () => {
    const postgres = new Postgres();
    needs('PostgreSQL', findPostgres);
    before(() => postgres.start());
    after(() => postgres.stop());

    it('is stored once for all the inputs of a second send node', async () => {
      const location = await postgres.createDatabase();
      const rig = keep(chain(new Rig({ store: { location } })));
      const to = numbers(600);
      await give(rig, 'first', { to, payload: 'Hi' });
      await rig.wait('succeeded', to.length);
      assert.deepEqual(rig.succeeded.at(-1).to, to);
      const uses = await query(location, 'SELECT uses::int FROM origins');
      assert.deepEqual(uses, [{ uses: 600 }, { uses: 600 }]);
    });

    it('gives its rows to another instance', async () => {
      const store = { location: await postgres.createDatabase() };
      const rows = numbers(30).map((to) => rowOf(to, 'x'.repeat(3000)));
      const down = { box: { kind: 'smpp', host: '127.0.0.1', username: 'u', autoConnect: false } };
      const first = keep(Rig.start(down, { send: { rowOutput: true } }, { store }));
      await give(first, 'send', { payload: rows });
      const second = keep(Rig.start(SANDBOX, first.nodes, { store }));
      const reports = await second.wait('reports', rows.length);
      assert.deepEqual(
        reports.map(({ origin }) => origin.payload),
        rows,
      );
    });
  });
});
