/* global axe, document, MutationObserver */
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const http = require('node:http');
const { gzipSync } = require('node:zlib');
const { BoardPage } = require('../support/board-page');
const { findChromium, launchBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { freePort } = require('../support/scratch');
const { until } = require('../support/wait');

const [ANA, BO, CY] = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+3460000001${index}` }));
const WALL_KEY = 'the-key-of-the-control-room';
const MARKUP = '<img src=x onerror="document.title=1"> & <b>Pump</b>';

const flowAt = (publicUrl) => [
  { id: 'phone', type: 'sms-provider', kind: 'sandbox', country: 'ES' },
  {
    ...{ id: 'team', type: 'sms-team', name: 'Waterworks', people: [ANA, BO, CY], timeZone: 'Europe/Madrid' },
    // Ana's turn began yesterday.
    ...{ rota: 'weekly', rotaStart: `${new Date(Date.now() - 86_400_000).toISOString().slice(0, 10)}T00:00` },
  },
  {
    ...{ id: 'alarm', type: 'sms-alarm', provider: 'phone', team: 'team', groupSeconds: 0 },
    steps: ['@oncall', '@next'].map((to) => ({ to, waitSeconds: 3600 })),
    alertText: 'ALARM {{code}}: {{text}}\n{{link}}',
    wires: [['taken'], [], []],
  },
  { id: 'board', type: 'sms-board', team: 'team', publicUrl, credentials: { wallKey: WALL_KEY } },
  { id: 'open', type: 'sms-board', team: 'team', path: '/open', access: 'open' },
];

/** Serves Node-RED below `/plant`, and elsewhere a dashboard with the wall in a frame. */
function proxyTo(port) {
  const server = http.createServer((request, response) => {
    const { method, headers, url } = request;
    const frame = `<iframe height="600" src="http://127.0.0.1:${port}/things/sms-board?wall=${WALL_KEY}"></iframe>`;
    if (!url.startsWith('/plant/')) return response.writeHead(200, { 'content-type': 'text/html' }).end(frame);
    const onward = http.request(
      { host: '127.0.0.1', port, method, headers, path: url.slice('/plant'.length) },
      (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.writeHead(502).end('<h1>Bad gateway</h1>')));
  });
  return new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(server)));
}

describe('The board, in a browser at the size of a phone', function () {
  let red, browser, proxy, url, ana, bo;
  const others = [];
  needs('Chromium and prlimit', () => findChromium() && spawnSync('prlimit', ['--version']).status === 0);

  const open = async (address, options) => others[others.push(await BoardPage.open(browser, address, options)) - 1];
  const textsTo = async ({ number }) =>
    (await red.request('GET', 'sms-admin/phone')).body.messages.filter((text) => text.number === number);

  /** Gives how often the page, which asks once a second, has asked before it shows the text. */
  function pollsUntil({ page }, text) {
    // They are counted in the page, so that a busy machine adds none.
    return page.evaluate(async (wanted) => {
      performance.clearResourceTimings();
      const start = performance.now();
      await new Promise((resolve) => {
        const look = () => document.body.textContent.includes(wanted) && resolve();
        new MutationObserver(look).observe(document.body, { subtree: true, childList: true, characterData: true });
        look();
      });
      const polls = performance.getEntriesByType('resource').filter(({ name }) => name.endsWith('/api/alarms'));
      return polls.filter(({ startTime }) => startTime >= start).length;
    }, text);
  }

  before(async () => {
    red = new NodeRed({ settings: { httpNodeRoot: '/things' } });
    red.port = await freePort();
    proxy = await proxyTo(red.port);
    const root = `http://127.0.0.1:${proxy.address().port}/plant/things`;
    url = `${root}/sms-board`;
    [browser] = await Promise.all([launchBrowser(), red.start(flowAt(root))]);
    bo = await (await BoardPage.open(browser, `${url}/`)).signIn(red, BO.number);
  });

  afterEach(async function () {
    const problems = [ana, bo, ...others].flatMap((board) => board?.problems.splice(0) ?? []);
    await Promise.all(others.splice(0).map((board) => board.close()));
    if (problems.length > 0) this.test.error(new assert.AssertionError({ message: problems.join('\n') }));
  });

  after(async () => {
    await Promise.all([browser?.close(), red?.stop()]);
    proxy?.close();
  });

  it("follows a text's link, signs in with a texted code, and takes the alarm with one tap", async () => {
    await bo.shows('No alarms');
    await red.inject('alarm', { topic: 'station/07/level', payload: MARKUP });
    const { text } = await until(async () => (await textsTo(ANA))[0]);
    await bo.shows('Waiting for Ana');
    assert.equal(await bo.page.title(), '(1) Waterworks');

    ana = await BoardPage.open(browser, text.split('\n')[1]);
    await ana.submit('input[type=tel]', '600 00 00 10');
    await ana.page.locator('input.digits').waitFor();
    await ana.page.reload();
    await ana.submit('input.digits', '00000');
    await ana.shows('That code is wrong');
    await ana.press('No text? Check the number and try again');
    await ana.signIn(red, ANA.number, '600 00 00 10');
    await ana.shows(/^Next: Bo, in 5\d/);
    await ana.shows('Text reached Ana');
    assert.equal(await ana.page.locator('.alarm-text').innerText(), MARKUP);
    await ana.page.getByRole('button', { name: 'Take alarm 1' }).tap();
    const [{ alarm }] = await red.hear('taken');
    assert.deepEqual(alarm.by, ANA);
    assert.ok((await pollsUntil(bo, 'Taken by Ana')) <= 2);
    await ana.shows('You have taken alarm 1.');
  });

  it('silences a station, which the other phone sees and ends', async () => {
    await ana.press('Silence');
    await ana.page.getByRole('radio', { name: 'station/07/*' }).check();
    await ana.page.getByRole('radio', { name: '4 h' }).check();
    await ana.page.getByLabel('Reason').fill('Cleaning');
    await ana.press('Silence');
    await ana.shows(/^Silenced until/);
    assert.ok((await pollsUntil(bo, '1 silence in force')) <= 2);
    const [silence] = (await red.request('GET', 'sms-admin/silences')).body.silences;
    assert.deepEqual(
      [silence.key, silence.by, Date.parse(silence.until) - Date.parse(silence.from)],
      ['station/07/*', 'Ana', 4 * 3_600_000],
    );

    await red.inject('alarm', { topic: 'station/07/door', payload: 'Door open' });
    await bo.card('Door open').getByText('Silenced until').waitFor();
    await bo.go('silences');
    await bo.shows('Ana: Cleaning');
    await bo.press('End the silence of station/07/*');
    await bo.press('End');
    await until(async () => (await textsTo(ANA)).some(({ text }) => text.includes('Door open')));
  });

  it('books a stand-in and an absence, in the zone of the team wherever the phone is', async () => {
    await bo.go('alarms');
    const storageState = await ana.page.context().storageState();
    const abroad = await open(`${url}#/on-call`, { storageState, timezoneId: 'Asia/Tokyo' });
    await abroad.shows('Times are those of Europe/Madrid.');
    await abroad.press('Book a stand-in');
    await abroad.page.getByLabel('Who stands in').selectOption('Cy');
    await abroad.press('Book');
    await abroad.shows('Standing in now');
    assert.ok((await pollsUntil(bo, 'Cy is on call until')) <= 2);

    const year = new Date().getFullYear() + 1;
    await abroad.press('I am away');
    await abroad.page.getByLabel('From').fill(`${year}-07-01T08:00`);
    await abroad.page.getByLabel('Until').fill(`${year}-07-15T08:00`);
    await abroad.press('Book');
    await abroad.shows('Ana is away');
    const [{ absences }] = (await red.request('GET', 'sms-admin/alarms')).body.teams;
    assert.deepEqual([absences[0].name, absences[0].from], ['Ana', `${year}-07-01T06:00:00.000Z`]);
  });

  it('keeps an alarm that cleared unseen until somebody has seen it, by keyboard alone', async () => {
    await red.inject('alarm', { topic: 'station/07/door', payload: false });
    await bo.shows('Cleared before anybody took it');
    const seen = bo.page.getByRole('button', { name: 'Seen: alarm 2', disabled: false });
    await seen.waitFor();
    await bo.page.locator('h1').focus();
    await until(async () => {
      await bo.page.keyboard.press('Tab');
      return seen.evaluate((button) => button === document.activeElement);
    });
    await bo.page.keyboard.press('Enter');
    await bo.card('Door open').waitFor({ state: 'detached' });
    await until(() => bo.page.evaluate(() => document.activeElement.tagName === 'H1'));
  });

  it('searches the journal from its address, and saves what it finds as CSV', async () => {
    await bo.go('journal');
    await bo.card('Door open').getByText('Cleared, seen by Bo').waitFor();
    await bo.page.getByText('State, person and period').click();
    await bo.submit('input[name=person]', 'ana');
    await bo.card('Door open').waitFor({ state: 'detached' });
    await bo.submit('input[type=search]', '07/LEV');
    await bo.page.reload();
    await bo.card('Pump').waitFor();
    assert.match(bo.page.url(), /#\/journal\?key=07%2FLEV&person=ana$/);
    const [download] = await Promise.all([bo.page.waitForEvent('download'), bo.page.getByText('CSV').click()]);
    const lines = fs
      .readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n');
    assert.deepEqual([lines.length, lines[1].includes('station/07/level')], [2, true]);
  });

  it('has no serious fault for axe-core, nothing wider than the phone and no small button, in any view', async () => {
    await red.inject(
      'alarm',
      { topic: 'x'.repeat(300), payload: 'Level'.repeat(100), alarmOptions: { severity: 'warning' } },
      { topic: 'fire', payload: 'Fire' },
    );
    await red.inject('alarm', { topic: 'mast/*', action: 'silence', minutes: 60, by: 'Cy' });
    const storageState = await ana.page.context().storageState();
    const faults = [];
    for (const options of [{ colorScheme: 'light' }, { colorScheme: 'dark', locale: 'es-ES' }]) {
      const { page } = await open(url, options);
      // The Spanish texts are the longer, and here their letters are twice as large too.
      const browserSettings = await page.context().newCDPSession(page);
      if (options.locale) await browserSettings.send('Page.setFontSizes', { fontSizes: { standard: 32 } });
      const judge = async (ready) => {
        await page.locator(ready).first().waitFor();
        if (!(await page.evaluate('window.axe'))) await page.evaluate(require('axe-core').source);
        const found = await page.evaluate(async () => {
          const { violations } = await axe.run({ resultTypes: ['violations'] });
          const grave = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
          const small = [...document.querySelectorAll('button, nav a, input, select')].filter(
            ({ offsetHeight }) => offsetHeight > 0 && offsetHeight < 44,
          );
          return [
            ...grave.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
            ...small.map(({ outerHTML }) => `small: ${outerHTML}`),
            ...(document.documentElement.scrollWidth > 360 ? ['too wide'] : []),
          ];
        });
        faults.push(...found.map((fault) => `${options.colorScheme} ${ready} ${fault}`));
      };
      const judgeDialog = async (button) => {
        await page.locator(button).first().click();
        await judge('dialog');
        await page.keyboard.press('Escape');
      };
      await judge('input[type=tel]');
      await page.context().addCookies(storageState.cookies);
      await page.reload();
      await judge('.alarm.warning');
      await judgeDialog('.me');
      await page.locator('.alarm a').first().click();
      await judge('.story');
      await judgeDialog('.buttons .button');
      for (const [view, ready] of Object.entries({
        silences: '.rows',
        journal: '.alarm',
        reports: '.bars',
        'on-call': '.present',
      })) {
        await page.click(`nav a[href="#/${view}"]`);
        await judge(ready);
      }
      await judgeDialog('.buttons .button');
      await page.context().setOffline(true);
      await judge('.lost');
      await page.context().setOffline(false);
      await page.goto(`${url}?wall=${WALL_KEY}`);
      await judge('.wall .alarm');
    }
    assert.deepEqual(faults, []);
  });

  it("names who cleared an alarm, and opens a report's line on that key alone", async () => {
    await red.inject('alarm', { topic: 'p/1', payload: 'One' }, { topic: 'p/10', payload: 'Ten' });
    await bo.go('alarms');
    for (const text of ['One', 'Ten']) {
      await bo.page.getByRole('link', { name: text, exact: true }).click();
      await bo.shows('What has happened');
      await bo.press('Clear');
      await bo.press('Clear');
      await bo.page.locator('.story').getByText('Cleared by Bo').waitFor();
      await bo.go('alarms');
    }
    await bo.card('Fire').waitFor();
    assert.equal(await bo.page.locator('.alarm.ended').count(), 0);
    await bo.go('reports');
    await bo.page
      .getByRole('link', { name: /^p\/ ?1$/ })
      .first()
      .click();
    await bo.card('Cleared by Bo').first().waitFor();
    assert.deepEqual(await bo.page.locator('.alarm-text').allInnerTexts(), ['One']);
  });

  it('speaks Spanish to a Spanish phone, and lets an open board be used under a chosen name', async () => {
    const guest = await open(url.replace('sms-board', 'open'), { locale: 'es-MX' });
    await guest.submit('input', 'Turno de noche');
    await guest.shows('2 alarmas sin atender');
    await guest.press('Atender todas');
    await guest.press('Atender todas');
    await guest.shows('Atiendes 2 alarmas.');
    assert.equal((await red.hear('taken', 3))[2].alarm.by.name, 'Turno de noche');
  });

  it("shows a wall in another site's frame, with nothing to press and no number", async () => {
    const dashboard = await open(new URL('/dashboard', url).href);
    const wall = dashboard.page.frameLocator('iframe');
    await wall.getByText('Taken by Turno de noche').first().waitFor();
    assert.equal(await wall.locator('a, button, input').count(), 0);
    assert.doesNotMatch(await wall.locator('body').innerText(), /\d{6}/);
    await dashboard.page.goto(`${url}?wall=wrong`);
    await dashboard.shows("does not have the wall's key");
  });

  it('loads one small file, and asks nothing of anywhere else', async () => {
    assert.deepEqual(
      ana.requests.filter((address) => !address.startsWith(url)),
      [],
    );
    assert.deepEqual(new Set(ana.requests.filter((address) => !address.includes('/api/'))), new Set([url]));
    assert.ok(gzipSync(await (await fetch(url)).text()).length < 100_000);
  });

  it('says so plainly on both phones while Node-RED is stopped, and goes on when it is back', async () => {
    await Promise.all([ana.go('alarms'), bo.go('alarms')]);
    await bo.shows('Nothing needs you now');
    await red.kill();
    for (const board of [ana, bo]) {
      await board.shows('No connection');
      await board.shows('It is not known whether there are alarms');
    }
    await red.start();
    await red.inject('alarm', { topic: 'tank', payload: 'Tank empty' });
    for (const board of [ana, bo]) {
      await board.shows('Tank empty');
      assert.equal(await board.page.locator('.lost').count(), 0);
    }
  });

  it('does not pass for live while Node-RED hangs', async () => {
    red.child.kill('SIGSTOP');
    await bo.shows('No connection').finally(() => red.child.kill('SIGCONT'));
    await bo.page.locator('.live').waitFor();
  });

  it('shows and takes alarms with the store in memory, and says what it cannot do', async () => {
    execFileSync('prlimit', [`--pid=${red.child.pid}`, '--fsize=32768:']);
    await red.inject('alarm', { topic: 'flood', payload: 'Flood' });
    await bo.shows("The server's storage has failed. You can still take");
    await bo.card('Flood').getByRole('button').click();
    await ana.card('Flood').getByText('Taken by Bo').waitFor();
    await bo.go('reports');
    await bo.shows('this cannot be done until it works again');
    execFileSync('prlimit', [`--pid=${red.child.pid}`, '--fsize=unlimited:']);
    await bo.shows('Alarms by day');
  });

  it('signs out', async () => {
    await bo.press('Bo');
    await bo.press('Sign out');
    await bo.shows('Sign in with a code');
    assert.deepEqual(await bo.page.context().cookies(), []);
  });
});
