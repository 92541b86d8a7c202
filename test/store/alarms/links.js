const assert = require('node:assert/strict');
const { WORDING } = require('../../../dist/src/alarm/wording');
const { rule } = require('./desk');

const boardUrl = 'https://plant.example/sms-board';
const linked = (alertText) => ({
  boardUrl,
  wording: { ...WORDING.en, alertText, alertGroupText: '{{list}}\n{{link}}' },
});

module.exports = () => {
  rule('leads to the one alarm of a text, and to the list from a text about several', async (desk) => {
    await desk.with(linked('{{code}} {{link}}')).raise('pump');
    assert.deepEqual(await desk.send(), [`Ana: 1 ${boardUrl}#${(await desk.list())[0].id}`]);
    await desk.raise('tank', 'door');
    assert.deepEqual(await desk.send(), [`Ana: 2: tank\n3: door\n${boardUrl}`]);
  });

  for (const [what, template, quoted] of [
    ['the whole text', 'ALARM {{code}}: {{text}}\n{{link}}', (text) => text],
    ['the words alone', '{{link}}\nALARM {{code}}: {{text}}', (text) => text.split('\n')[1]],
    ['the link alone', 'ALARM {{code}}: {{text}}\n{{link}}', (text) => text.split('\n')[1]],
  ]) {
    rule(`lets a like take its alarm, if that quotes ${what}`, async (desk) => {
      await desk.with(linked(template)).raise('pump');
      const [sent] = await desk.send();
      await desk.raise('tank');
      await desk.send();
      await desk.reply('Ana', `Liked “${quoted(sent.replace('Ana: ', ''))}”`);
      assert.deepEqual(await desk.states(), ['pump taken by Ana', 'tank raised']);
    });
  }

  rule('does not take a word of the link for the name of another alarm', async (desk) => {
    for (const key of ['pump', 'tank']) {
      await desk.with(linked('ALARM {{code}}: {{text}}\n{{link}}')).raise(key);
      await desk.send();
    }
    await desk.reply('Ana', 'OK, driving to plant');
    assert.deepEqual(await desk.states(), ['pump raised', 'tank taken by Ana']);
  });
};
