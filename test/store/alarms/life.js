const assert = require('node:assert/strict');
const { MAX_RAISED_ALARMS } = require('../../../dist/src/alarm/alarm');
const { HOUR, MINUTE, SECOND } = require('../data');
const { Desk, keys, PEOPLE, raiseOf, rule, stepsOf } = require('./desk');

module.exports = () => {
  rule('tells the flow of every change, with the message that raised it', async (desk, sms) => {
    const raisedAt = new Date(sms.now).toISOString();
    await desk.raise('pump');
    assert.deepEqual(await desk.send(), ['Ana: ALARM 1: pump\nReply OK to take it.']);
    await sms.pass(MINUTE);
    await desk.command(raiseOf('pump', { origin: '{"topic":"again"}' }));
    await desk.reply('Ana', 'OK');
    await desk.clear('pump');

    const events = await desk.events();
    assert.deepEqual(await desk.changes(), ['raised 1', 'taken 1', 'cleared 1']);
    assert.deepEqual(new Set(events.map(({ origin }) => origin.topic)), new Set(['pump']));
    const later = new Date(sms.now).toISOString();
    assert.deepEqual(events[2].alarm, {
      ...{ id: events[0].alarm.id, code: 1, key: 'pump', text: 'pump', state: 'cleared', count: 2, step: 1, round: 1 },
      ...{ by: { name: 'Ana', number: PEOPLE.Ana }, raisedAt, takenAt: later, clearedAt: later },
      ...{ severity: 'critical', to: [{ name: 'Ana', number: PEOPLE.Ana }], via: 'sms' },
    });
    const [{ story }] = await desk.list();
    assert.deepEqual(
      story.map(({ event, who = [] }) => [event, ...who].join(' ')),
      ['raised', 'step Ana', 'alerted Ana', 'taken Ana', 'cleared'],
    );
  });

  rule('only counts a raise of an open alarm, and keeps keys and nodes apart', async (desk, sms) => {
    assert.deepEqual(await desk.raise('pump', 'pump', ''), ['done', 'unchanged', 'done']);
    assert.deepEqual(await new Desk(sms).with({ node: 'other' }).raise('pump'), ['done']);
    assert.deepEqual(await desk.clear('pump', 'pump', 'tank'), ['done', 'unchanged', 'unchanged']);
    assert.deepEqual(await desk.raise('pump'), ['done']);
    assert.deepEqual(await desk.states(), ['pump cleared', ' raised', 'pump raised', 'pump raised']);
  });

  rule('never texts an alarm that clears within its delay', async (desk, sms) => {
    await desk.with({ delaySeconds: 30 }).raise('flicker', 'pump');
    await sms.pass(29 * SECOND);
    await desk.clear('flicker');
    assert.deepEqual(await desk.send(), []);
    await sms.pass(SECOND);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: pump']);
  });

  rule('starts anew when it is raised long after it was taken or left unanswered', async (desk, sms) => {
    await desk.with({ steps: stepsOf('Ana') }).raise('pump', 'tank');
    await desk.send();
    await desk.take('pump');
    await sms.pass(5 * MINUTE);
    await sms.pass(55 * MINUTE - 1);
    assert.deepEqual(await desk.raise('pump', 'tank'), ['unchanged', 'unchanged']);
    await sms.pass(1);
    assert.deepEqual(await desk.raise('pump', 'tank'), ['done', 'unchanged']);
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await desk.raise('tank'), ['done']);
    const open = (await desk.list()).filter((alarm) => alarm.open);
    assert.deepEqual(
      open.map(({ code }) => code),
      [4, 3],
    );
  });

  rule('tells the others who took it, and everybody when it clears', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await sms.pass(5 * MINUTE);
    await desk.send();
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.send(), ['Bo: Ana has taken alarm 1: pump']);
    await sms.pass(HOUR);
    await desk.clear('pump');
    assert.deepEqual((await desk.send()).sort(), ['Ana: Alarm 1 has cleared: pump', 'Bo: Alarm 1 has cleared: pump']);
  });

  rule('gives no notices if so set', async (desk) => {
    await desk.with({ steps: stepsOf('@all'), tellOthers: false, tellCleared: false }).raise('pump');
    await desk.send();
    await desk.reply('Bo', 'OK');
    await desk.clear('pump');
    assert.deepEqual(await desk.send(), []);
  });

  rule('is taken once, and a take by id leaves a later alarm of the key alone', async (desk) => {
    await desk.raise('pump');
    const [{ id }] = await desk.list();
    assert.deepEqual([await desk.take('pump', 'Eva'), await desk.take('pump', 'Max')], [['done'], ['unchanged']]);
    await desk.clear('pump');
    await desk.raise('pump');
    assert.deepEqual(await desk.command({ action: 'take', key: 'pump', id, by: {} }), ['unchanged']);
  });

  rule('gives codes in turn, keeps them short, and never gives one that is in use', async (desk, sms) => {
    const codesOf = async (...raised) => {
      const before = (await desk.events()).length;
      await desk.raise(...raised);
      return (await desk.events()).slice(before).map(({ alarm }) => alarm.code);
    };
    await desk.with({ delaySeconds: 60 }).raise(...keys(998));
    await desk.clear(...keys(998).filter((key) => key !== 'k2'));
    await sms.restart();
    assert.deepEqual(await codesOf('a', 'b', 'c'), [999, 1, 3]);
    const flood = [...(await codesOf(...keys(1000, 'f'))), ...(await codesOf('d'))];
    assert.equal(new Set([...flood, 1, 2, 3, 999]).size, 1005);
    await desk.clear(...keys(1000, 'f'));
    assert.deepEqual(await codesOf('e'), [4]);
  });

  rule('refuses new alarms past the limit of one node, until one is closed', async (desk, sms) => {
    assert.ok(MAX_RAISED_ALARMS >= 10_000);
    const results = await desk.with({ delaySeconds: 60 }).raise(...keys(MAX_RAISED_ALARMS + 1));
    assert.equal(results.indexOf('refused'), MAX_RAISED_ALARMS);
    assert.deepEqual(await desk.raise('k1', 'fire'), ['unchanged', 'refused']);
    assert.deepEqual(await new Desk(sms).with({ node: 'other' }).raise('fire'), ['done']);
    await desk.take('k1');
    assert.deepEqual(await desk.raise('fire', 'smoke'), ['done', 'refused']);
  });

  rule('keeps odd text in keys, names and texts', async (desk, sms) => {
    const odd = ["a\0b'; --", 'a\ud83d', 'a\udc00', '{{code}} $& \\u0000', 'constructor'];
    const team = {
      id: 'te\0am',
      people: [
        { name: 'A\0\ud83d', number: PEOPLE.Ana },
        { name: 'constructor', number: PEOPLE.Bo },
      ],
    };
    desk.with({ team, steps: stepsOf('constructor', '@all') });
    for (const key of odd) await desk.command(raiseOf(key, { filled: {} }));
    const texts = await desk.send();
    await sms.pass(5 * MINUTE);
    texts.push(...(await desk.send()));
    await desk.reply('Ana', 'OK ALL');
    texts.push(...(await desk.send()));
    assert.deepEqual(
      await desk.states(),
      odd.map((key) => `${key} taken by A\0\ud83d`),
    );
    assert.deepEqual([texts.length, texts.every((text) => text.isWellFormed())], [8, true]);
    assert.ok(texts[3].includes(odd[3]));
  });
};
