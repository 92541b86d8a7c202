const assert = require('node:assert/strict');
const { keys } = require('../../store/alarms/desk');
const { DAY, HOUR } = require('../../store/data');
const { OTHERS, rule } = require('./reader');

const ODD = 'Ñandú\0 50%_"\\\ud83d';

module.exports = () => {
  rule('finds recent and old alarms by each filter', async (desk, reader, sms) => {
    await desk.raise('north/pump', 'North/tank', ODD, 'south/pump');
    await desk.take('north/pump', 'Íñigo');
    await desk.clear('north/pump', ODD);
    await sms.pass(HOUR);
    await desk.take('North/tank', 'Bo');
    for (const isOld of [false, true]) {
      for (const [filter, expected] of [
        [{ key: 'north' }, []],
        [{ key: 'north/*' }, ['north/pump']],
        [{ key: '*/pump' }, ['south/pump', 'north/pump']],
        [{ key: ODD }, [ODD]],
        [{ key: '*/pump', state: 'cleared' }, ['north/pump']],
        [{ person: 'inigo' }, ['north/pump']],
        [{ state: 'taken' }, ['North/tank']],
        [{ active: true }, isOld ? ['south/pump'] : ['south/pump', 'North/tank']],
        [{ active: 'false', key: '*r*' }, isOld ? ['North/tank', 'north/pump'] : ['north/pump']],
        [{ team: 'others' }, []],
        [{ node: 'elsewhere', state: 'taken' }, []],
        [{ until: '2031-03-10 13:00' }, []],
        [{ since: '2031-03-10 13:00', until: '2031-03-10', limit: 1 }, ['south/pump']],
        [{ since: '2031-03-10 13:01' }, []],
      ])
        assert.deepEqual(await reader.keys(filter), expected, JSON.stringify(filter));
      const onBoard = async (key) => (await reader.board('journalPage', { key })).alarms.map((alarm) => alarm.key);
      assert.deepEqual(
        await Promise.all(['NORTH/', 'ñANDÚ', 'nandu', '%', 'u0000', 'h*ank', '"north/pump"', '"north"'].map(onBoard)),
        [...[['North/tank', 'north/pump'], [ODD], [ODD], [ODD], [], ['North/tank'], ['north/pump'], []]],
      );
      if (!isOld) await sms.pass(8 * DAY);
    }
    for (const filter of [{ state: 'open' }, { before: 'm0000000000000000000' }, { before: '\0' }, { key: ['a'] }])
      await assert.rejects(reader.board('journalPage', filter), { code: 'invalid_option' });
  });

  rule('pages through alarms of one millisecond, with and without a filter', async (desk, reader) => {
    const all = keys(120);
    await desk.raise(...all);
    await desk.clear(...all.filter((_, index) => index % 3 === 0));
    for (const key of ['k2', 'k50', 'k119']) await desk.take(key);
    for (const filter of [{}, { team: 'team' }, { key: 'k*' }]) {
      const paged = [];
      for (
        let page;
        (page = await reader.query('alarms', {
          ...filter,
          limit: 13,
          ...(paged.length > 0 && { before: paged.at(-1).id }),
        })).length > 0;
      )
        paged.push(...page);
      assert.equal(paged.length, all.length);
      assert.deepEqual(paged, await reader.query('alarms', { ...filter, limit: 1000 }));
    }
    const listed = [];
    let before = '';
    do {
      const { alarms, next } = await reader.board('journalPage', { before });
      listed.push(...alarms.map(({ key }) => key));
      before = next;
    } while (before);
    assert.deepEqual(listed, all.toReversed());
  });

  rule('reads on past a slice that ends within one millisecond', async (desk, reader) => {
    await desk.with({ node: 'quiet', team: OTHERS, delaySeconds: 60 }).raise('first');
    await desk.clear('first');
    await desk.with({ node: 'flood' }).raise(...keys(5010));
    assert.deepEqual(await reader.keys({ key: 'first' }), ['first']);
    assert.deepEqual(await reader.keys({ node: 'quiet' }), ['first']);
    const [{ count }] = await reader.query('alarmReport', { by: 'day' });
    assert.equal(count, 5011);
    const { alarms, isCut } = await reader.board('needingAttention', undefined, OTHERS);
    assert.deepEqual([alarms.length, isCut], [1000, true]);
  });

  rule("shows a team nothing of another's", async (desk, reader) => {
    await desk.raise('ours');
    await desk.with({ node: 'theirs', team: OTHERS }).raise('theirs', 'gone');
    await desk.clear('gone');
    const ids = (await desk.list()).map(({ id }) => id);
    const keysOf = (alarms) => alarms.map(({ key }) => key);
    assert.deepEqual(keysOf(await reader.board('teamAlarms', [...ids, '\0'])), ['ours']);
    assert.deepEqual(keysOf((await reader.board('journalPage', { team: 'others' })).alarms), ['ours']);
    assert.deepEqual([await reader.attention(), await reader.attention(OTHERS)], [['ours'], ['theirs', 'gone']]);
    assert.doesNotMatch((await reader.csv({})).join(''), /theirs/);
    await assert.rejects(reader.board('journalPage', { before: ids[0] }), { code: 'invalid_option' });
  });

  rule('writes CSV in pieces, with local times and no formulas', async (desk, reader, sms) => {
    await desk.command(desk.raiseOf('=1+1', { text: 'Say "no";\nnow' }));
    await sms.pass(30 * DAY);
    await desk.take('=1+1', '@Ana');
    const [{ id }] = await desk.list();
    assert.deepEqual(await reader.csv({}, ';'), [
      '\uFEFFid;code;raisedAt;takenAt;clearedAt;timeZone;key;text;severity;state;count;takenBy;clearedBy;seenBy;node;nodeName\r\n' +
        `"${id}";1;2031-03-10 13:00:00;2031-04-09 14:00:00;;"Europe/Madrid";"'=1+1";"Say ""no"";\nnow";"critical";"taken";1;"'@Ana";;;"alarm";"Pumps"\r\n`,
    ]);
    await desk.with({ delaySeconds: 60 }).raise(...keys(300));
    const pieces = await reader.csv({ key: 'K' });
    assert.deepEqual([pieces.length, new Set(pieces.join('').match(/,"k\d+",/g)).size], [2, 300]);
    await assert.rejects(reader.csv({}, '|'), { code: 'invalid_option' });
  });
};
