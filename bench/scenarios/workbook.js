const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { name } = require('../../package.json');
const { workbook } = require('../../test/list/workbook-file');
const { figure, heading, line, spread } = require('../report/print');

const READER = require.resolve('../common/read-workbook');
const HEADER = ['Name', 'Mobile', 'Town', 'Amount', 'Due'];
const rowOf = (_, index) => [
  `Núria ${index}`,
  600000000 + index,
  'Vigo',
  [index / 100, 4],
  [46000 + (index % 365), 14],
];

module.exports = function readWorkbooks(options) {
  heading('workbook', "The list node's reader alone, each time in a new process: five columns, with national numbers.");
  const root = options.installed ? path.join(options.installed, 'node_modules', name) : path.join(__dirname, '../..');
  for (const count of [10_000, 100_000].map((rows) => options.scaled(rows))) {
    const input = workbook({ List: [HEADER, ...Array.from({ length: count }, rowOf)] });
    const runs = Array.from({ length: options.runs }, () =>
      JSON.parse(execFileSync(process.execPath, [READER, root], { input, encoding: 'utf8' })),
    );
    if (runs.some(({ rows }) => rows !== count)) throw new Error(`Not all ${count} rows were read`);
    line(`${figure(count)} rows, time`, spread(runs, 'seconds', 's'));
    line(`${figure(count)} rows, CPU`, spread(runs, 'cpu', 's'));
    line(`${figure(count)} rows, longest delay`, spread(runs, 'delay', 'ms'));
    line(`${figure(count)} rows, peak resident memory`, spread(runs, 'peak', 'MB'));
  }
};
