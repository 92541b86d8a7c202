const { median } = require('./statistics');

const LABEL_WIDTH = 46;

/** Every target that was judged, for the closing summary. */
const verdicts = [];
let scenario;

function figure(value) {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

function heading(name, ...method) {
  scenario = name;
  console.log(`\n== ${name} ==\n${method.join('\n')}\n`);
}

function line(label, text) {
  console.log(`  ${label.padEnd(LABEL_WIDTH)} ${text}`);
}

/** One property of some runs' results: its median, and its range where there are several. */
function spread(results, key, unit) {
  const values = results.map((result) => result[key]);
  const range = values.length > 1 ? ` (${figure(Math.min(...values))} to ${figure(Math.max(...values))})` : '';
  return `${figure(median(values))} ${unit}${range}`;
}

/** Results that have `rate`, `count`, and `cpu` in milliseconds by thread. */
function rates(label, results) {
  const each = (part) => median(results.map(({ cpu, count }) => ((cpu[part] ?? 0) * 1000) / count));
  const parts = (names) => names.filter(each).map((part) => `${part} ${figure(each(part))}`);
  const threads = parts(['main', 'store', 'other']).join(', ');
  const cpu = [`${figure(each('total'))} µs${threads && ` (${threads})`}`, ...parts(['sink'])].join('; ');
  line(label, `${spread(results, 'rate', 'msg/s').padEnd(34)} CPU/msg ${cpu}`);
}

function skipped(what, remedy) {
  line(what, `SKIPPED: not installed (${remedy})`);
  verdicts.push({ scenario, word: 'skipped', text: `${what} is not installed` });
}

/** The bound is one of `atLeast`, `atMost` and `under`. */
function target(label, value, unit, { atLeast, atMost, under }) {
  const [met, words, bound] = [
    [value >= atLeast, 'at least', atLeast],
    [value <= atMost, 'at most', atMost],
    [value < under, 'under', under],
  ].find((choice) => choice[2] !== undefined);
  const word = met ? 'met' : 'MISSED';
  const text = `${figure(value)} ${unit}, target ${words} ${figure(bound)}`;
  line(label, `${text}: ${word}`);
  verdicts.push({ scenario, word, text: `${label}: ${text}` });
}

function summary() {
  if (verdicts.length > 0) console.log('\n== targets ==');
  for (const verdict of verdicts)
    console.log(`  ${verdict.word.padEnd(8)}${verdict.scenario.padEnd(9)}${verdict.text}`);
}

module.exports = { figure, heading, line, rates, skipped, spread, summary, target };
