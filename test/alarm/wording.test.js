const assert = require('node:assert/strict');
const { WORDING, wordText } = require('../../dist/src/alarm/wording');

const linesOf = (...texts) => texts.map((text, index) => ({ code: 17 + index, text }));
const word = (kind, lines, wording = WORDING.en, needCode = false) =>
  wordText(kind, lines, lines.length, wording, 'OK', needCode);
const [ONE, TWO] = [linesOf('Pump'), linesOf('Pump', 'Fan')];

describe('A confirmation', () => {
  it('names the alarms that were taken, and asks for nothing', () => {
    assert.equal(word('confirmed', ONE, WORDING.en, true).text, 'You have taken alarm 17: Pump');
    assert.equal(word('confirmed', TWO, WORDING.es, true).text, 'Atiendes 2 alarmas\n17: Pump\n18: Fan');
  });
});

describe('A text whose reply needs a code', () => {
  it('shows one, and offers no other reply, in each language', () => {
    for (const wording of Object.values(WORDING)) {
      for (const kind of ['alert', 'stillOpen']) {
        for (const lines of [ONE, TWO]) {
          const { text, encoding } = word(kind, lines, wording, true);
          assert.match(text, /OK 17\b/);
          assert.doesNotMatch(text, /ALL|TODAS|OK(?! 17| and a number| y el numero)/);
          assert.equal(encoding, 'gsm7');
        }
      }
    }
  });

  it("does so in a user's template too", () => {
    for (const [alertText, expected] of [
      ['{{text}}. Say {{ ok }}!', 'Pump. Say OK 17!'],
      ['{{text}}. Say {{ok}} {{ code }}', 'Pump. Say OK 17'],
      ['{{text}} is not OK. Reply OK', 'Pump is not OK. Reply OK 17'],
      ['{{text}}', 'Pump\nReply OK 17 to take it.'],
    ]) {
      assert.equal(word('alert', ONE, { ...WORDING.en, alertText }, true).text, expected);
    }
    for (const [request, expected] of [
      ['Send {{ok}} and its code or {{ok}} ALL.', 'Send OK and its code.'],
      ['Send OK ALL', 'Send OK 17'],
      ['Llama ya', 'Llama ya\nResponde OK y el numero, por ejemplo OK 17.'],
    ]) {
      const { text } = word('alert', TWO, { ...WORDING.es, alertGroupText: `{{list}}\n${request}` }, true);
      assert.equal(text, `17: Pump\n18: Fan\n${expected}`);
    }
  });

  it("leaves the alarm's own words alone", () => {
    assert.match(word('alert', linesOf('Reply OK ALL {{ok}}'), WORDING.en, true).text, /: Reply OK ALL \{\{ok\}\}\n/);
  });
});

describe('A list of alarms', () => {
  it('names as many with a degree sign in it as without', () => {
    const others = Array.from({ length: 14 }, (_, index) => `Pump ${index} has stopped`);
    const { named, encoding } = word('alert', linesOf('Oven at 250°C', ...others));
    assert.deepEqual([named, encoding], [15, 'gsm7']);
  });

  it('is kept to GSM where that loses no meaning', () => {
    for (const [text, plain] of [
      ['85 °C, 90ºF, 45° open, nº 3', '85 C, 90F, 45 deg open, no 3'],
      ['“Tank” – it’s\u00a0low…', '"Tank" - it\'s low...'],
      ['Depo\u0301sito vacío, ÁREA Ñ, café', 'Deposito vacio, AREA Ñ, café'],
      ['CO₂ ≥ 10³ µg/m³ ±1½, −5', 'CO2 >= 10^3 ug/m3 +/-1 1/2, -5'],
    ]) {
      const list = word('cleared', linesOf(text, 'Fan'));
      assert.deepEqual([list.text.split('\n')[1], list.encoding], [`17: ${plain}`, 'gsm7']);
    }
  });

  it('stays as it is written when any of it needs Unicode, as does a text about one alarm', () => {
    for (const other of ['Насос', '水泵', '🔥']) {
      assert.ok(word('alert', linesOf('Depósito 85°C', other)).text.includes(`17: Depósito 85°C\n18: ${other}`));
    }
    assert.match(word('alert', linesOf('85°C')).text, /85°C/);
  });
});
