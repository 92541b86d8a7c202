// Remakes the board's pictures in docs/images. Given a folder, it also saves every view there, in both themes.
const { once } = require('node:events');
const { mkdirSync } = require('node:fs');
const { join } = require('node:path');
const { isMainThread, Worker, workerData } = require('node:worker_threads');
const { stepsOf, teamOf } = require('../test/store/alarms/desk');
const { AlarmRig } = require('../test/pipeline/alarm-rig');
const { BoardPage } = require('../test/support/board-page');
const { launchBrowser } = require('../test/support/browser');
const { TestClock } = require('../test/support/clock');
const { NodeRed, ROOT } = require('../test/support/node-red');
const { seeded } = require('../test/support/random');

const DAY_MS = 86_400_000;
const WALL_KEY = 'a-key-only-for-these-pictures';
const [folder, locale = 'en-GB'] = process.argv.slice(2);

/** The numbers are from a range that the United Kingdom keeps for fiction. */
const people = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+44207946001${index}` }));
const TEAM = { people, name: 'Waterworks', rota: 'weekly', rotaStart: '2026-01-05T08:00', timeZone: 'Europe/Madrid' };
const FLOW = [
  { id: 'phone', type: 'sms-provider', kind: 'sandbox' },
  { id: 'team', type: 'sms-team', ...TEAM },
  {
    id: 'alarm',
    type: 'sms-alarm',
    provider: 'phone',
    team: 'team',
    steps: stepsOf('@oncall', '@next'),
    groupSeconds: 0,
  },
  { id: 'board', type: 'sms-board', team: 'team', credentials: { wallKey: WALL_KEY } },
];
const FAULTS = [
  ['station/07/level', 'Mill Lane is about to overflow, at 97%'],
  ['station/03/pump', 'Pump 2 at Ferry Road has tripped'],
  ['station/11/level', 'North Weir is high, at 84%'],
  ['station/05/silent', 'Quarry Hill has not reported for 15 min'],
  ['station/02/door', 'The door at Old Bridge is open'],
];

/** Lives through a month on a movable clock, in the store that Node-RED then opens. */
async function liveAMonth(location) {
  const { below, pick, chance } = seeded(7);
  const clock = new TestClock(Date.now() - 30 * DAY_MS);
  const plan = { team: teamOf(TEAM), steps: stepsOf('@oncall', '@next') };
  const rig = new AlarmRig(plan, { clock, store: { location, alarmRetentionDays: 400 } }).start({
    phone: { kind: 'sandbox' },
  });
  while (clock.now() < Date.now() - DAY_MS / 2) {
    const [key, text] = FAULTS[Math.min(below(5), below(5))];
    await rig.alarm.raise({ key, text, msg: {} });
    await clock.pass((30 + below(chance(0.15) ? 1500 : 400)) * 1000);
    await rig.alarm.take(key, pick(people).name);
    await clock.pass(below(3600) * 1000);
    await rig.alarm.clear(key);
    await clock.pass(below(DAY_MS / 3));
  }
  await rig.stop();
}

async function raiseToday(red) {
  for (const [index, [topic, payload]] of FAULTS.entries())
    await red.inject('alarm', {
      topic,
      payload,
      alarmOptions: { severity: index % 2 || !index ? 'critical' : 'warning' },
    });
  await red.inject(
    'alarm',
    { topic: FAULTS[1][0], action: 'ack', by: 'Bo' },
    { topic: 'station/05/*', action: 'silence', minutes: 240, by: 'Cy', reason: 'New radio mast' },
  );
}

/** Gives the pictures by name. */
async function shootViews(browser, red, colorScheme) {
  const pictures = {};
  const url = `${red.url}/sms-board`;
  const board = await BoardPage.open(browser, url, { colorScheme, locale, deviceScaleFactor: folder ? 1 : 1.5 });
  const { page } = board;
  const shoot = async (name, ready, shot = page) => {
    await shot.locator(ready).first().waitFor();
    pictures[name] = await shot.screenshot({ path: folder && join(folder, `${name}-${colorScheme}.png`) });
  };
  await shoot('sign-in', 'input[type=tel]');
  await board.signIn(red, people[0].number);
  await shoot('alarms', '.alarm.taken');
  await page.locator('.alarm a').first().click();
  await shoot('details', '.story');
  await page.locator('.buttons .button').first().click();
  await shoot('silence', 'dialog');
  await page.keyboard.press('Escape');
  for (const [view, ready] of Object.entries({
    'on-call': '.present',
    silences: '.rows',
    journal: '.alarm',
    reports: '.bars',
  })) {
    await board.go(view);
    await shoot(view, ready);
  }
  await page.mouse.wheel(0, 800);
  await page.waitForFunction('scrollY > 700');
  await shoot('charts', '.bars');
  await board.go('on-call');
  await page.locator('.buttons .button').first().click();
  await shoot('booking', 'dialog');
  await page.keyboard.press('Escape');
  await page.locator('.me').click();
  await shoot('account', 'dialog');
  await page.keyboard.press('Escape');
  await board.go('alarms');
  await page.context().setOffline(true);
  await shoot('lost', '.lost');
  await page.context().setOffline(false);

  const browserSettings = await page.context().newCDPSession(page);
  await browserSettings.send('Page.setFontSizes', { fontSizes: { standard: 32 } });
  await shoot('large-text', '.live');

  const storageState = await page.context().storageState();
  const wide = { colorScheme, locale, storageState, viewport: { width: 1280, height: 720 }, isMobile: false };
  const desk = await BoardPage.open(browser, url, wide);
  await shoot('wide-alarms', '.alarm', desk.page);
  await desk.go('reports');
  await shoot('wide-reports', '.bars', desk.page);
  await desk.page.goto(`${url}?wall=${WALL_KEY}`);
  await shoot('wall', '.alarm', desk.page);
  await Promise.all([board.close(), desk.close()]);
  return pictures;
}

async function saveSideBySide(browser, pictures, path) {
  const sheet = await browser.newPage({ viewport: { width: 1600, height: 800 } });
  const style = 'height: 740px; border: 1px solid #999; border-radius: 14px';
  const tags = pictures.map((png) => `<img style="${style}" src="data:image/png;base64,${png.toString('base64')}">`);
  await sheet.setContent(`<main style="display: inline-flex; gap: 16px">${tags.join('')}</main>`);
  await sheet.locator('main').screenshot({ path, omitBackground: true });
}

async function main() {
  if (folder) mkdirSync(folder, { recursive: true });
  const red = new NodeRed();
  mkdirSync(join(red.userDir, 'sms'));
  // The store's lock is freed only when its thread ends.
  await once(new Worker(__filename, { workerData: join(red.userDir, 'sms') }), 'exit');
  const [browser] = await Promise.all([launchBrowser(), red.start(FLOW)]);
  try {
    await raiseToday(red);
    const [light, dark] = [await shootViews(browser, red, 'light'), await shootViews(browser, red, 'dark')];
    const chosen = [light.alarms, dark.details, light['on-call'], dark.reports];
    await saveSideBySide(browser, chosen, join(folder ?? join(ROOT, 'docs', 'images'), 'board.png'));
  } finally {
    await Promise.all([browser.close(), red.stop()]);
  }
}

void (isMainThread ? main() : liveAMonth(workerData)).then(() => process.exit());
