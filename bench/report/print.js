const { COLD_COUNT } = require('../common/workload');
const { median } = require('./statistics');

const LABEL_WIDTH = 46;

function figure(value) {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

function heading(name, ...method) {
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

/** Results that have `rate`, `count`, and `cpu` in milliseconds by thread; and perhaps `coldRate`. */
function rates(label, results) {
  const each = (part) => median(results.map(({ cpu, count }) => ((cpu[part] ?? 0) * 1000) / count));
  const parts = (names) => names.filter(each).map((part) => `${part} ${figure(each(part))}`);
  const threads = parts(['main', 'store', 'other']).join(', ');
  const cpu = [`${figure(each('total'))} µs${threads && ` (${threads})`}`, ...parts(['sink'])].join('; ');
  line(label, `${spread(results, 'rate', 'msg/s').padEnd(34)} CPU/msg ${cpu}`);
  if (results[0].coldRate) line(`  cold: the first ${figure(COLD_COUNT)}`, spread(results, 'coldRate', 'msg/s'));
}

function skipped(what, remedy) {
  line(what, `SKIPPED: not installed (${remedy})`);
}

function value(label, number, unit) {
  line(label, `${figure(number)} ${unit}`);
}

module.exports = { figure, heading, line, rates, skipped, spread, value };
