const assert = require('node:assert/strict');
const { MINUTE, SECOND } = require('../data');
const { Desk, keys, raiseOf, rule, stepsOf } = require('./desk');

const taken = async (desk) =>
  (await desk.list())
    .filter(({ takenAt }) => takenAt)
    .map(({ code }) => code)
    .sort((a, b) => a - b);

/** Ana is told of so many alarms, each in a text of its own, and the first have this code. */
async function tell(desk, firstCode, count) {
  for (const key of keys(count)) {
    await desk.with({ firstCode }).raise(key);
    await desk.send();
    await desk.sms.pass(SECOND);
  }
}

module.exports = () => {
  for (const [reply, firstCode, count, codes] of [
    ['OK I take 11', 11, 3, [11]],
    ['OK ALL thanks', 9, 3, [9, 10, 11]],
    ['OK 9-11', 9, 4, [9, 10, 11]],
    ['OK all but 10', 9, 3, [9, 11]],
    ['OK\n1-202-555-0171 Ana', 1, 2, [2]],
    ['OK, 10 minutes', 10, 2, []],
    ['OK, 10 minutes', 9, 2, [10]],
    ['OK 19 thanks', 17, 2, []],
    ['Si no va Bo, avisadme', 1, 1, []],
    ...['Okay', 'Acknowledged', '17 ok', 'ОК', '👍'].map((text) => [text, 17, 1, [17]]),
    ['Liked “ALARM 1: k1…”', 1, 2, [1]],
    ['\u200a👍 to “\u200aALARM 1: k1 Reply OK to take it.\u200a”', 1, 2, [1]],
    ['👍 to “See you at eight”', 1, 2, []],
    ['Liked “ALARM…”', 1, 2, []],
    ['Disliked “ALARM 1: k1…”', 1, 2, []],
    ['On my way', 1, 1, []],
    ['ok the first one', 1, 3, []],
    ['OK both', 1, 3, []],
    ['ok las dos', 1, 2, [1, 2]],
  ]) {
    rule(
      `${JSON.stringify(reply)} takes [${codes}] of ${count} from ${firstCode}, and the rest is listed`,
      async (desk) => {
        await tell(desk, firstCode, count);
        await desk.reply('Ana', reply);
        assert.deepEqual(
          [await taken(desk), await desk.heads()],
          [codes, codes.length < count ? ['Ana: Still open'] : []],
        );
      },
    );
  }

  rule('takes nothing after a reminder that lists two, and says so once', async (desk) => {
    await tell(desk, 1, 3);
    await desk.reply('Ana', 'OK');
    const answers = [];
    for (const text of ['ok thanks', 'ok', 'ok 99']) {
      answers.push(...(await desk.heads()));
      await desk.reply('Ana', text);
    }
    assert.deepEqual([await taken(desk), answers.length, await desk.send()], [[3], 2, []]);
  });

  for (const [reply, isGrouped, codes] of [
    ['ok the pump', false, []],
    ['ok the tank', false, [2]],
    ['ok, leaving home', false, [2]],
    ['ok the tank', true, []],
  ]) {
    rule(
      `"${reply}" takes [${codes}] of a pump and a tank ${isGrouped ? 'in one text' : 'in turn'}`,
      async (desk, sms) => {
        for (const raised of isGrouped ? [['pump dry', 'tank full']] : [['pump dry'], ['tank full']]) {
          await desk.raise(...raised);
          await desk.send();
          await sms.pass(SECOND);
        }
        await desk.reply('Ana', reply);
        assert.deepEqual(await taken(desk), codes);
      },
    );
  }

  rule('answers a wrong code although an automatic reply has had its answer', async (desk) => {
    await tell(desk, 1, 1);
    const answers = [];
    for (const text of ['I am driving', 'I am driving', 'OK 99', 'OK 99']) {
      await desk.reply('Ana', text);
      answers.push((await desk.send()).length);
    }
    assert.deepEqual(answers, [1, 0, 1, 0]);
  });

  rule('takes the only open alarm after the news that another has cleared', async (desk) => {
    await tell(desk, 5, 2);
    await desk.clear('k1');
    assert.deepEqual(await desk.heads(), ['Ana: Alarm 5 has cleared: k1']);
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await taken(desk), [6]);
  });

  rule('does not take an older alarm with an OK that crosses the news that its own was taken', async (desk) => {
    await tell(desk, 5, 2);
    await desk.take('k2');
    await desk.send();
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.states(), ['k1 raised', 'k2 taken by Desk']);
  });

  rule('reads "OK, 10 minutes" as OK when alarm 10 has closed', async (desk) => {
    await tell(desk.with({ tellCleared: false }), 10, 2);
    await desk.clear('k1');
    await desk.reply('Ana', 'OK, 10 minutes');
    assert.deepEqual(await taken(desk), [11]);
  });

  rule('tells the taker what they took, if so set', async (desk) => {
    await tell(desk.with({ confirmTaken: true }), 1, 3);
    await desk.reply('Ana', 'OK 1');
    assert.deepEqual(await desk.heads(), ['Ana: You have taken alarm 1: k1', 'Ana: Still open']);
    await desk.reply('Ana', 'OK ALL');
    assert.match((await desk.send()).join(), /^Ana: You have taken.*\n2: k2\n3: k3$/);
  });

  rule('stops waiting for somebody who declines, who can still take it', async (desk, sms) => {
    await desk.with({ declineWords: ['NO'], steps: stepsOf('Ana, Bo', 'Cy') }).raise('pump');
    await desk.send();
    await desk.reply('Ana', 'No');
    assert.deepEqual([await desk.send(), (await desk.list())[0].waitingFor], [[], ['Bo']]);
    await sms.pass(MINUTE);
    await desk.reply('Bo', 'NO 1');
    assert.deepEqual(await desk.heads(), ['Cy: ALARM 1: pump']);
    await desk.reply('Ana', 'OK');
    assert.deepEqual((await desk.story()).slice(3), [
      'declined Ana',
      'declined Bo',
      'step Cy',
      'alerted Cy',
      'taken Ana',
    ]);
  });

  rule('lets sites that share a number be told apart by their codes', async (desk, sms) => {
    const other = new Desk(sms).with({ node: 'other', firstCode: 1001, needCode: true });
    await desk.with({ needCode: true }).raise('here');
    await other.command(raiseOf('there'));
    assert.deepEqual(await desk.send(), [
      'Ana: ALARM 1: here\nReply OK 1 to take it.',
      'Ana: ALARM 1001: there\nReply OK 1001 to take it.',
    ]);
    for (const text of ['OK', 'OK ALL', '👍']) await desk.reply('Ana', text);
    assert.deepEqual(await taken(desk), []);
    await desk.reply('Ana', 'OK 1001');
    assert.deepEqual(await taken(desk), [1001]);
  });

  rule('gives no code twice where the series of two nodes overlap', async (desk, sms) => {
    const other = new Desk(sms).with({ node: 'other', firstCode: 2 });
    const raises = keys(3).flatMap((key) => [raiseOf(key, { node: 'alarm' }), raiseOf(key, { node: 'other' })]);
    await sms.store.commandAlarms([desk.plan, other.plan], raises);
    await desk.raise('later');
    assert.equal(new Set((await desk.list()).map(({ code }) => code)).size, 7);
  });
};
