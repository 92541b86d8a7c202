/** The AT commands that the fake modem knows. Each gives the lines of its answer, or throws a Refusal. */
const { lengthOf } = require('./fake-modem-pdu');

class Refusal extends Error {}

function refuse(result) {
  throw new Refusal(result);
}

function needsSim(modem) {
  if (modem.sim.state === 'absent') refuse('+CMS ERROR: 310');
  if (modem.sim.state !== 'READY') refuse('+CMS ERROR: 311');
  if (modem.sim.busyFor > 0 && modem.sim.busyFor--) refuse('+CMS ERROR: 314');
}

function needsPduMode(modem) {
  needsSim(modem);
  if (modem.settings.CMGF !== '0') refuse('+CMS ERROR: 302');
}

function enterPin({ sim }, pin) {
  sim.pinsTried.push(pin);
  if (sim.state !== 'SIM PIN') refuse('+CME ERROR: 3');
  if (pin === sim.pin) return void Object.assign(sim, { state: 'READY', attemptsLeft: 3 });
  if (--sim.attemptsLeft === 0) sim.state = 'SIM PUK';
  refuse('+CME ERROR: 16');
}

const usage = (modem, name) => `${modem.storages[name].size},${modem.capacity}`;
const isOnNetwork = (modem) => modem.sim.state === 'READY' && modem.settings.CFUN === '1';
const inCharset = (modem, text) =>
  modem.settings.CSCS === '"UCS2"' ? Buffer.from(text, 'utf16le').swap16().toString('hex').toUpperCase() : text;

/** For reading, writing and receiving. */
const storagesOffered = (modem) => modem.storageOffer ?? Array(3).fill(Object.keys(modem.storages));

function selectStorages(modem, list) {
  needsSim(modem);
  const names = list.replaceAll('"', '').split(',');
  const offer = storagesOffered(modem);
  if (modem.wantsAllStorages && names.length < offer.length) refuse('ERROR');
  if (!names.every((name, place) => modem.storages[name] && offer[place]?.includes(name))) refuse('+CMS ERROR: 302');
  modem.selected.splice(0, names.length, ...names);
  return `+CPMS: ${offer.map((_, place) => usage(modem, modem.selected[place]))}`;
}

/** Reading an entry marks it as read. */
function readEntry(entry) {
  const line = `${entry.status},,${lengthOf(entry.pdu)}\r\n${entry.pdu}`;
  entry.status ||= 1;
  return line;
}

function storageOf(modem) {
  needsPduMode(modem);
  return modem.storages[modem.selected[0]];
}

function setIndications(modem, values) {
  needsSim(modem);
  if (modem.refusesIndications?.test(values)) refuse('+CMS ERROR: 303');
  const lists = modem.indicationOffer?.match(/\(.*?\)/g);
  const given = values.split(',');
  if (lists && !given.every((value, place) => new RegExp(`[${lists[place] ?? ''}]`).test(value)))
    refuse('+CMS ERROR: 538');
  modem.settings.CNMI = [...given, 0].slice(0, lists?.length ?? 5).join();
}

const COMMANDS = [
  [/^AT$/, () => {}],
  [/^ATE([01])$/, (modem, on) => void (modem.settings.echo = on === '1')],
  [/^AT\+(CMEE|CFUN|CMGF)=(\d)$/, (modem, name, value) => void (modem.settings[name] = value)],
  [/^AT\+CSCS=("(?:GSM|IRA|UCS2)")$/, (modem, value) => void (modem.settings.CSCS = value)],
  [/^AT\+CSCS=\?$/, () => '+CSCS: ("GSM","IRA","UCS2")'],
  [/^AT\+(CFUN|CMGF|CSCS|CNMI)\?$/, (modem, name) => `+${name}: ${modem.settings[name]}`],
  [/^AT\+CGM([IMR])$/, (_, which) => ({ I: 'Example', M: 'Fake modem', R: '1.0' })[which]],
  [/^AT\+CPIN\?$/, ({ sim }) => (sim.state === 'absent' ? refuse('+CME ERROR: 10') : `+CPIN: ${sim.state}`)],
  [/^AT\+CPIN="(\d{4,8})"$/, enterPin],
  [/^AT\+CCID$/, ({ sim }) => (sim.serial ? `+CCID: ${sim.serial}` : refuse('ERROR'))],
  [/^AT\+SPIC$/, ({ sim, tellsAttempts }) => (tellsAttempts ? `+SPIC: ${sim.attemptsLeft},10,3,10` : refuse('ERROR'))],
  [/^AT\+CSMS=0$/, () => '+CSMS: 1,1,1'],
  [
    /^AT\+CPMS=\?$/,
    (modem) => `+CPMS: ${storagesOffered(modem).map((names) => `(${names.map((name) => `"${name}"`)})`)}`,
  ],
  [
    /^AT\+CPMS\?$/,
    (modem) =>
      `+CPMS: ${modem.selected.slice(0, storagesOffered(modem).length).map((name) => `"${name}",${usage(modem, name)}`)}`,
  ],
  [/^AT\+CPMS=("\w\w"(?:,"\w\w"){0,2})$/, selectStorages],
  [/^AT\+CNMI=\?$/, (modem) => `+CNMI: ${modem.indicationOffer ?? refuse('ERROR')}`],
  [/^AT\+CNMI=(\d(?:,\d){3,4})$/, setIndications],
  [/^AT\+CSCA\?$/, (modem) => `+CSCA: "${inCharset(modem, modem.sim.serviceCentre)}",145`],
  [
    /^AT\+(C(?:E|G|5G)?REG)\?$/,
    (modem, name) => `+${name}: 0,${(modem.network[name] ?? refuse('ERROR')) * isOnNetwork(modem)}`,
  ],
  [/^AT\+CSQ$/, ({ network }) => `+CSQ: ${network.signal},99`],
  [/^AT\+COPS\?$/, (modem) => `+COPS: 0,0,"${inCharset(modem, modem.network.name)}",7`],
  [
    /^AT\+CMGL=([0-4])$/,
    (modem, wanted) =>
      [...storageOf(modem)]
        .filter(() => !modem.listsAsEmpty.includes(modem.selected[0]))
        .filter(([, { status }]) => wanted === '4' || status === Number(wanted))
        .sort(([a], [b]) => a - b)
        .map(([index, entry]) => `+CMGL: ${index},${readEntry(entry)}`)
        .join('\r\n'),
  ],
  [/^AT\+CMGR=(\d+)$/, (modem, at) => `+CMGR: ${readEntry(storageOf(modem).get(+at) ?? refuse('+CMS ERROR: 321'))}`],
  [/^AT\+CMGD=(\d+)$/, (modem, at) => void (storageOf(modem).delete(+at) || refuse('+CMS ERROR: 321'))],
  [
    /^AT\+CMGS=(\d+)$/,
    (modem, length) => {
      needsPduMode(modem);
      modem.promptFor = Number(length);
    },
  ],
  [/^AT\+CUSD=2$/, () => {}],
  [
    /^AT\+CUSD=1,"([^"]+)",15$/,
    (modem, code) => {
      const answer = modem.ussd[code] ?? refuse(modem.ussdRefusal);
      if (answer) setImmediate(() => modem.say(answer));
    },
  ],
];

/** The whole answer to a command line. */
function answerTo(modem, command) {
  const [pattern, run] = COMMANDS.find(([each]) => each.test(command)) ?? [/(?:)/, () => refuse('ERROR')];
  try {
    const lines = run(modem, ...pattern.exec(command).slice(1));
    if (modem.promptFor !== undefined) return '\r\n> ';
    return `${lines ? `\r\n${lines}\r\n` : ''}\r\nOK\r\n`;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return `\r\n${modem.settings.CMEE === '0' ? 'ERROR' : error.message}\r\n`;
  }
}

module.exports = { answerTo };
