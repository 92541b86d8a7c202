// Preloaded into a process and its threads, this makes their wall clock wrong by CLOCK_SHIFT_MS. With CLOCK_SHIFT_FILE,
// the shift is read from that file each time, so that a test can set the clock while the process runs.
const fs = require('node:fs');

const { CLOCK_SHIFT_MS, CLOCK_SHIFT_FILE } = process.env;
const realNow = Date.now;

Date.now = () => realNow() + Number(CLOCK_SHIFT_FILE ? fs.readFileSync(CLOCK_SHIFT_FILE, 'utf8') : CLOCK_SHIFT_MS);
