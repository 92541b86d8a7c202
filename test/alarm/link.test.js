const assert = require('node:assert/strict');
const { boardOf, boardUrl, LONGEST_URL, withoutLink } = require('../../dist/src/alarm/link');
const { WORDING, wordText } = require('../../dist/src/alarm/wording');
const { inGsm } = require('../support/fake-handset');

describe("A board's address", () => {
  for (const [typed, root] of [
    ['https://plant.example', 'https://plant.example'],
    [' Plant.Example/red/ ', 'https://plant.example/red'],
    ['plant.example/red/sms-board/', 'https://plant.example/red'],
    ['http://plant.example', 'http://plant.example'],
    ['plant.example:443', 'https://plant.example'],
    ['plant.example:80', 'http://plant.example'],
    ['plant.example:1880', 'http://plant.example:1880'],
    ['192.168.1.5', 'http://192.168.1.5'],
    ['pi.local', 'http://pi.local'],
    ['https://sms-board', 'https://sms-board'],
    ['depósito.example/válvula`', 'https://xn--depsito-n0a.example/v%C3%A1lvula%60'],
  ]) {
    it(`is below ${root} for "${typed}", and keeps to GSM`, () => {
      const url = boardUrl(typed, '/sms-board');
      assert.equal(url, `${root}/sms-board`);
      assert.ok([...url].every(inGsm));
    });
  }

  it('is empty for what is no address, holds a login or is too long', () => {
    const bad = ['', '/red', 'my plant', 'ftp://a.example', 'http:/a.example', 'a.example?x', 'a.example/#x', '${URL}'];
    for (const typed of [...bad, 'https://me:secret@a.example', `a.example/${'x'.repeat(LONGEST_URL)}`])
      assert.equal(boardUrl(typed, '/sms-board'), '', typed);
  });

  it("is that of the team's first board by id that has one, in whatever order they started", () => {
    const boards = Object.entries({
      a: { team: 'other', url: 'a' },
      b: { team: 'team', url: '' },
      c: { team: 'team', url: 'c' },
      d: { team: 'team', url: 'd' },
    });
    for (const order of [boards, boards.toReversed()]) assert.equal(boardOf(order, 'team').url, 'c');
    assert.equal(boardOf(boards, undefined), undefined);
  });
});

describe('{{link}}', () => {
  it('leaves no dangling line or label when there is no board', () => {
    for (const [template, left] of [
      ['{{text}}\n{{link}}\nReply OK', '{{text}}\nReply OK'],
      ['{{text}}\nMore info: {{ link }}', '{{text}}'],
      ['{{text}}\n-> {{link}}', '{{text}}'],
      ['{{link}} ALARM {{code}}: {{text}}', 'ALARM {{code}}: {{text}}'],
      ['Reply {{ok}} to take it. Details: {{link}}', 'Reply {{ok}} to take it.'],
      ['{{text}} {{link}} now\n\n!', '{{text}} now\n\n!'],
    ])
      assert.equal(withoutLink(template), left);
    const wording = { ...WORDING.en, alertText: '{{code}} {{text}}\n{{link}}' };
    assert.equal(wordText('alert', [{ code: 1, text: 'pump' }], 1, wording, 'OK').text, '1 pump');
  });

  it('stays whole in a text that is shortened, in any alphabet and with any template', () => {
    for (const link of ['http://pi/b#m1', `https://a.example/${'x'.repeat(LONGEST_URL - 18)}#${'m'.repeat(20)}`])
      for (const filler of ['pump ', '水泵', '🔥', '20°C “'])
        for (const length of [0, 30, 900])
          for (const [kind, total, most] of [
            ['alert', 1, 10],
            ['alert', 500, 3],
            ['stillOpen', 1, 3],
          ]) {
            const template = `${filler.repeat(length)}{{code}} {{text}}\n{{link}}\n${filler.repeat(length)}`;
            const wording = { ...WORDING.en, alertText: template, alertGroupText: template, stillOpenText: template };
            const line = { code: 1, text: filler.repeat(400), link };
            const { text, parts } = wordText(kind, Array(Math.min(total, 100)).fill(line), total, wording, 'OK');
            assert.ok(text.split('\n').includes(link) && parts <= most, text);
          }
  });
});
