const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const { SmsError } = require('../../dist/src/common/errors');
const { PEOPLE, teamOf } = require('../store/alarms/desk');
const { RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { numbered } = require('../support/rig');
const { until } = require('../support/wait');
const { codeIn, onBothStores } = require('./sign-in-rig');

const { Ana: ANA, Bo: BO } = PEOPLE;
const STRANGER = '+34600000077';
const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const YEARS = 3 * 365 * DAY;
const FAULT = new SmsError('store', 'The disk is failing.');

const otherThan = (...codes) => ['000000', '111111', '222222'].find((code) => !codes.includes(code));
const madeUpToken = () => randomBytes(32).toString('base64url');
const teamWith = (people, more) => teamOf({ people, ...more });
const logged = (rig, pattern) => rig.log.filter((line) => pattern.test(line));
const waitForLog = (rig, pattern) =>
  rig.until(
    () => logged(rig, pattern).length > 0,
    () => `${pattern} in ${rig.log}`,
  );
/** The computer starts again, with its clock off by this much. */
const reboot = (rig, offMs) => rig.restart({ clock: new RunningClock(rig.clock.now() + offMs) });

onBothStores('Signing in to a board', ({ start, keep, isShared }) => {
  describe('a code', () => {
    it('opens one session, for its own number and board alone', async () => {
      const rig = await start({ boards: { board: {}, other: {} } });
      const code = await rig.code();
      assert.equal(await rig.tryCode(BO, code), undefined);
      assert.equal(await rig.tryCode(ANA, code, rig.sessionsOf.other), undefined);
      const tries = await Promise.all([1, 2, 3].map(() => rig.tryCode(ANA, code)));
      const [{ token, ...session }, ...others] = tries.filter(Boolean);
      assert.deepEqual([session, others], [{ name: 'Ana', maxAgeSeconds: 90 * 86_400 }, []]);
      assert.equal(Buffer.from(token, 'base64url').length, 32);
      assert.deepEqual(await rig.sessions.member(token, true), { name: 'Ana', number: ANA });
      assert.equal(await rig.sessionsOf.other.member(token, true), undefined);
    });

    it('works for five minutes', async () => {
      const rig = await start();
      const [early, late] = [await rig.code(ANA), await rig.code(BO)];
      await rig.pass(4.5 * MINUTE);
      assert.ok(await rig.tryCode(ANA, early));
      await rig.pass(0.5 * MINUTE);
      assert.equal(await rig.tryCode(BO, late), undefined);
    });

    it('has five tries, also when they come at once and on several instances', async () => {
      const rig = await start();
      const { connect, clock, fake } = rig;
      const [first, second] = [await rig.code(ANA), await rig.code(BO)];
      const other = isShared ? await start({ connect, clock, fake, instance: 'two' }) : rig;
      const guess = (number, code, times) =>
        Promise.all(Array.from({ length: times }, (_, n) => (n % 2 ? rig : other).tryCode(number, otherThan(code))));
      await Promise.all([guess(ANA, first, 4), guess(BO, second, 40)]);
      assert.ok(await rig.tryCode(ANA, first));
      assert.equal(await rig.tryCode(BO, second), undefined);
      assert.deepEqual((await rig.rows('board_codes')).map((row) => row[6]).sort(), [4, 5]);
    });

    if (isShared) {
      it('opens one session although two instances have both read it', async () => {
        const rig = await start();
        const { connect, clock, fake } = rig;
        const code = await rig.code();
        const other = await start({ connect, clock, fake, instance: 'two' });
        let tries;
        await (
          await connect('three')
        ).database.transaction(async (sql) => {
          await sql.query('SELECT id FROM board_codes FOR UPDATE');
          tries = Promise.all([rig, other].map((one) => one.tryCode(ANA, code)));
          await until(
            async () => (await sql.query('SELECT DISTINCT pid FROM pg_locks WHERE NOT granted')).length === 2,
          );
        });
        assert.equal((await tries).filter(Boolean).length, 1);
      });
    }

    it('is not voided by a later one', async () => {
      const rig = await start();
      const code = await rig.code();
      assert.equal(await rig.ask(ANA, ANA, ANA, ANA), 2);
      assert.ok(await rig.tryCode(ANA, code));
    });

    it('goes to one number 3 times in 15 minutes and 10 times a day, and the log says so once', async () => {
      const rig = await start();
      const issued = [];
      for (let round = 0; round < 5; round++) {
        issued.push(await rig.ask(ANA, ANA, ANA, ANA, ANA));
        if (round === 0) assert.equal(logged(rig, /\+34600000011.* 3 codes within 15 minutes/).length, 1);
        await rig.pass(15 * MINUTE);
      }
      assert.deepEqual(issued, [3, 3, 3, 1, 0]);
      assert.equal(logged(rig, /10 codes within 24 hours/).length, 1);
      assert.equal(await rig.ask(BO), 1);
      await rig.pass(DAY + 60 * MINUTE);
      assert.deepEqual(await rig.rows('board_codes'), []);
      assert.equal(await rig.ask(ANA), 1);
    });

    it('goes 500 times a day from one board', async () => {
      const numbers = Array.from({ length: 200 }, (_, index) => numbered(index));
      const rig = await start({ team: teamWith(numbers.map((number) => ({ name: `P${number}`, number }))) });
      await rig.query('pause', { provider: 'main' });
      assert.equal(await rig.ask(...numbers, ...numbers, ...numbers), 500);
      assert.equal(logged(rig, /500 sign-in codes within 24 hours/).length, 1);
    });

    it('costs a stranger as long as a member, and causes no write and no text for them', async () => {
      const rig = await start();
      const code = await rig.code();
      await rig.until(() => rig.reports.length > 0);
      await rig.pass(1000);
      rig.writes.length = rig.calls.length = 0;
      for (const number of [STRANGER, '', 'x\0'.repeat(1e5), undefined, { a: 1 }]) {
        assert.equal(await rig.ask(number), 0);
        assert.equal(await rig.tryCode(number, code), undefined);
      }
      assert.deepEqual(
        rig.writes.filter((sql) => !/\b(instances|members|marks|events)\b/.test(sql)),
        [],
      );
      assert.deepEqual([rig.fake.messages.length, rig.log], [1, []]);

      for (const number of [STRANGER, ANA]) {
        rig.calls.length = 0;
        assert.equal(rig.sessions.requestCode(number, 'en'), undefined);
        assert.deepEqual(rig.calls, []);
        const startedAt = rig.clock.elapsed();
        assert.equal(await rig.tryCode(number, 'wrong'), undefined);
        assert.ok(rig.clock.elapsed() - startedAt >= 249 && rig.calls.includes('openSession'));
      }
    });

    it("goes to the team's own entry, however the number is typed", async () => {
      const rig = await start({ team: teamWith('Ana 600 000 011; Cy 0041 79 302 67 27') });
      for (const typed of ['600000011', '0034 600-000-011', '+41 (0)79 302 67 27']) {
        const code = await rig.code(typed);
        assert.ok(await rig.tryCode(rig.fake.messages.at(-1).to, `${code.slice(0, 3)} ${code.slice(3)}`));
      }
      assert.deepEqual(
        rig.fake.messages.map(({ to }) => to),
        [ANA, ANA, PEOPLE.Cy],
      );
      assert.equal(await rig.ask('+33600000011'), 0);
    });

    it('stands for whoever of those who share a phone is on call, and else for the first', async () => {
      const rig = await start({ team: teamWith(`Ana ${ANA}; Bo ${BO}; Di ${BO}`) });
      assert.equal(await rig.who(await rig.signIn(BO)), 'Bo');
      await rig.query('setOnCall', { team: 'team', name: 'Di', until: new Date(rig.clock.now() + DAY).toISOString() });
      assert.equal(await rig.who(await rig.signIn(BO)), 'Di');
    });

    it('follows a step of the clock, as does a session', async () => {
      const rig = await start();
      const token = await rig.signIn();
      const [first, second] = [await rig.code(ANA), await rig.code(BO)];
      rig.clock.step(YEARS);
      assert.ok(await rig.tryCode(ANA, first));
      assert.equal(await rig.who(token), 'Ana');
      rig.clock.step(-2 * YEARS);
      await rig.pass(5 * MINUTE);
      assert.equal(await rig.tryCode(BO, second), undefined);
      await rig.pass(90 * DAY);
      assert.equal(await rig.who(token), undefined);
    });

    it('is void, and is not sent, after a start with the clock years behind', async () => {
      const rig = await start();
      const token = await rig.signIn();
      const code = await rig.code();
      await rig.query('pause', { provider: 'main' });
      assert.equal(await rig.ask(ANA), 1);
      await reboot(rig, -YEARS);
      assert.equal(await rig.tryCode(ANA, code), undefined);
      assert.deepEqual([await rig.waiting(), await rig.who(token), await rig.ask(ANA)], [0, 'Ana', 1]);
    });
  });

  describe('its text', () => {
    it('is one GSM part with one run of six digits, in either language', async () => {
      const title = `Станция 1234567 “Águas” 🚰 ${'[x]'.repeat(30)}`;
      const rig = await start({ boards: { board: { title } } });
      for (const language of ['es-ES', 'de']) rig.sessions.requestCode(ANA, language);
      await rig.until(() => rig.fake.messages.length === 2);
      const texts = rig.fake.messages.map(({ text }) => text).sort();
      assert.match(texts[0], /^Tu clave para entrar en Stantsiya 123 456 7 "Aguas" \D+ es \d{6}\. Vale 5 minutos\./);
      assert.match(texts[1], /^Your sign-in code for Stantsiya 123 456 7 "Aguas" \D+ is \d{6}\. It works for 5 /);
      for (const { encoding, parts } of await rig.records()) assert.deepEqual([encoding, parts], ['gsm7', 1]);
    });

    it("goes after all of an alarm's texts and before a backlog, and is not held by Pause all", async () => {
      const rig = await start();
      await rig.alarm.raise({ key: 'tank', text: 'tank', msg: {} });
      await rig.until(() => rig.reports.length > 0);
      await rig.query('pause', { provider: 'main' });
      await rig.send({ payload: 'Campaign' });
      await rig.ask(BO);
      await rig.alarm.clear('tank');
      await rig.alarm.raise({ key: 'pump', text: 'pump', msg: {} });
      await rig.query('resume', { provider: 'main' });
      await rig.until(() => rig.fake.messages.length === 5);
      const firstWords = rig.fake.messages.map(({ text }) => text.split(' ')[0]);
      assert.deepEqual(firstWords.slice(3), ['Your', 'Campaign']);
      await rig.query('pause', {});
      assert.ok(await rig.tryCode(ANA, await rig.code()));
    });

    it('is not sent once its code has lapsed', async () => {
      const rig = await start();
      await rig.query('pause', { provider: 'main' });
      await rig.ask(ANA);
      await rig.pass(5 * MINUTE);
      await waitForLog(rig, /could not text a sign-in code to \+34600000011\. Its validity ended/);
      assert.equal(await rig.waiting(), 0);
    });

    it("leaves the alarms' reserve alone", async () => {
      const rig = await start({ settings: { dailyLimit: 1, alarmReserve: 50 } });
      await rig.code();
      await rig.ask(BO);
      await waitForLog(rig, /sign-in code to \+34600000012\..*daily limit.*raise/);
      await rig.alarm.raise({ key: 'pump', text: 'pump', msg: {} });
      assert.match((await rig.until(() => rig.fake.messages[1])).text, /^ALARM/);
    });

    it('goes by the chosen provider, and else by those of the alarm nodes', async () => {
      const [fake, chosen] = [keep(await new FakeSmsc().start()), keep(await new FakeSmsc().start())];
      const providers = { main: [fake], chosen: [chosen] };
      const rig = await start({ fake, providers, boards: { board: {}, other: { provider: 'chosen' } } });
      await rig.code();
      rig.sessionsOf.other.requestCode(BO, 'en');
      assert.equal((await rig.until(() => chosen.messages[0])).to, BO);
      await rig.deploy({ plan: undefined });
      assert.equal(await rig.ask(ANA, ANA), 0);
      assert.equal(logged(rig, /has no provider that can be used\. Choose one/).length, 1);
    });

    it('is logged if its number has opted out, or the account is refused', async () => {
      const rig = await start();
      await rig.query('optOut', { number: ANA });
      await rig.ask(ANA);
      await waitForLog(rig, /^warn: The board "Waterworks" could not text .* has opted out\. They can reply START/);
      rig.fake.fail({ status: 0x0b });
      await rig.ask(BO);
      await waitForLog(rig, /could not text a sign-in code to \+34600000012/);
    });

    it('does not change what a bare OK takes, however many there are', async () => {
      const rig = await start({ settings: { rate: 0 } });
      rig.plan.steps[0].waitSeconds = 7 * 86_400;
      await rig.deploy();
      await rig.alarm.raise({ key: 'pump', text: 'pump', msg: {} });
      const { id } = await rig.until(() => rig.reports[0]);
      for (let round = 1; round <= 17; round++) {
        await rig.ask(ANA, ANA, ANA);
        await rig.until(async () => (await rig.waiting()) === 0);
        await rig.pass(DAY / 3);
      }
      assert.equal(rig.fake.messages.length, 52);
      rig.fake.inbound({ from: ANA, to: '4455', text: 'OK' });
      assert.equal((await rig.wait('inbound'))[0].inReplyTo, id);
      assert.equal((await rig.query('alarms', {}))[0].by.name, 'Ana');
    });
  });

  describe('a session', () => {
    it('outlasts a restart, and is purged after 90 days', async () => {
      const rig = await start();
      const token = await rig.signIn();
      await reboot(rig, 89 * DAY);
      assert.equal(await rig.who(token), 'Ana');
      await rig.pass(DAY);
      assert.equal(await rig.who(token), undefined);
      await rig.pass(60 * MINUTE);
      assert.deepEqual(await rig.rows('board_sessions'), []);
    });

    it('makes way for the eleventh of the same person', async () => {
      const rig = await start();
      const tokens = [await rig.signIn(BO)];
      for (let count = 0; count < 11; count++) {
        tokens.push(await rig.signIn());
        await rig.pass(DAY / 4);
      }
      const names = await Promise.all(tokens.map((token) => rig.who(token)));
      assert.deepEqual(names, ['Bo', undefined, ...Array(10).fill('Ana')]);
    });

    it('ends on signing out, at once here and within a second on another instance', async () => {
      const rig = await start();
      const [token, kept] = [await rig.signIn(), await rig.signIn()];
      const { connect, clock, fake } = rig;
      const other = isShared ? await start({ connect, clock, fake, instance: 'two' }) : rig;
      assert.equal(await other.who(token, false), 'Ana');
      await rig.sessions.end(token);
      assert.equal(await rig.who(token, false), undefined);
      await rig.pass(1000);
      assert.equal(await other.who(token, false), undefined);
      await rig.restart();
      assert.deepEqual([await rig.who(token), await rig.who(kept)], [undefined, 'Ana']);
    });

    for (const [change, people, more] of [
      ['they leave', `Bo ${BO}`],
      ['their number changes', `Ana ${STRANGER}; Bo ${BO}`],
      ['somebody else gets their phone', `Di ${ANA}; Bo ${BO}`],
      ['they leave while the board is disabled', `Bo ${BO}`, { boards: {} }],
    ]) {
      it(`ends for good, with their codes, when ${change}`, async () => {
        const rig = await start();
        const [token, kept, code] = [await rig.signIn(), await rig.signIn(BO), await rig.code()];
        await rig.deploy({ team: teamWith(people), ...more });
        assert.equal(await rig.who(token, false), undefined);
        await rig.restart({ team: teamOf(), boards: { board: {} } });
        assert.deepEqual(
          [await rig.who(token), await rig.tryCode(ANA, code), await rig.who(kept)],
          [undefined, undefined, 'Bo'],
        );
      });
    }

    it('is refused, and kept, while its team or a setting that it needs is missing', async () => {
      const rig = await start();
      const token = await rig.signIn();
      const { providers } = rig;
      for (const changes of [
        { team: undefined },
        { team: teamWith('${PEOPLE}') },
        { team: teamWith([{ name: 'Ana', number: '${ANA}' }]) },
        { team: teamOf({ id: 'another' }) },
        { team: teamWith('Ana 600000011'), providers: { main: [rig.fake] } },
      ]) {
        await rig.deploy(changes);
        assert.equal(await rig.who(token), undefined);
      }
      await rig.deploy({ team: teamWith('ANA 600 00 00 11'), providers });
      assert.equal(await rig.who(token), 'ANA');
    });

    it('is read once a second for polls, with no write, and made-up tokens are not remembered', async () => {
      const rig = await start();
      const token = await rig.signIn();
      await rig.until(() => rig.reports.length > 0);
      await rig.pass(1000);
      rig.calls.length = rig.writes.length = 0;
      const reads = () => rig.calls.filter((name) => name === 'findSession').length;
      for (let poll = 0; poll < 50; poll++) assert.equal(await rig.who(token, false), 'Ana');
      assert.equal(reads(), 1);
      await rig.who(token, true);
      assert.equal(reads(), 2);
      for (const unknown of [madeUpToken(), '', '\0', undefined]) {
        assert.equal(await rig.who(unknown), undefined);
        await rig.sessions.end(unknown);
      }
      assert.deepEqual(
        rig.writes.filter((sql) => !/\b(instances|members|marks|events)\b/.test(sql)),
        [],
      );
      assert.equal(rig.pipeline.alarms.signedIn.seen.size, 1);
    });

    it('goes on while the store fails, and what ends meanwhile stays ended', async () => {
      const rig = await start();
      const unseen = await rig.signIn(PEOPLE.Cy);
      await rig.restart();
      const [kept, signedOut, left] = [await rig.signIn(), await rig.signIn(), await rig.signIn(BO)];
      const code = await rig.code(BO);
      rig.storeFault = FAULT;
      await rig.send().catch(() => undefined);
      if (!isShared) await rig.until(() => rig.alarm.status().inMemory);
      await rig.sessions.end(signedOut);
      await rig.deploy({ team: teamWith(`Ana ${ANA}; Cy ${PEOPLE.Cy}`) });
      await rig.deploy({ team: teamOf() });
      await rig.pass(2000);
      const names = () => Promise.all([kept, signedOut, left].map((token) => rig.who(token)));
      assert.deepEqual(await names(), ['Ana', undefined, undefined]);
      for (const token of [unseen, madeUpToken()]) await assert.rejects(rig.who(token), { code: 'store' });
      for (const number of [BO, STRANGER]) await assert.rejects(rig.tryCode(number, code), { code: 'store' });

      rig.storeFault = undefined;
      await rig.until(async () => (await rig.rows('board_sessions')).length === 2);
      await rig.restart();
      assert.deepEqual([...(await names()), await rig.who(unseen)], ['Ana', undefined, undefined, 'Cy']);
      assert.equal(await rig.tryCode(BO, code), undefined);
    });

    it('ends on time while the store fails', async () => {
      const rig = await start();
      const token = await rig.signIn();
      await rig.pass(90 * DAY - MINUTE);
      rig.storeFault = FAULT;
      assert.equal(await rig.who(token), 'Ana');
      await rig.pass(MINUTE);
      assert.equal(await rig.who(token), undefined);
    });
  });

  it('works by the text on the virtual phone', async () => {
    const rig = await start({ providers: { main: { kind: 'sandbox' } } });
    await rig.ask(ANA);
    const { text } = await rig.until(async () => (await rig.pipeline.operations.serve('phone', {}, {})).messages[0]);
    assert.equal((await rig.tryCode(ANA, codeIn(text))).name, 'Ana');
    assert.deepEqual([(await rig.records())[0].text, rig.reports[0].text, rig.log], ['***', '***', []]);
  });
});
