const fc = require('fast-check');
const { removeScratch } = require('./scratch');
const { sleep } = require('./wait');

// axios obeys proxy variables for loopback targets too, and all test traffic must stay on loopback.
for (const name of ['http_proxy', 'https_proxy', 'all_proxy']) {
  delete process.env[name];
  delete process.env[name.toUpperCase()];
}
delete process.env.SMS_STORE_URL;

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 20261), numRuns: 200 });

const DAY_MS = 86_400_000;
/** Longer than any file takes that counts a day's parts. */
const MIDNIGHT_MARGIN_MS = 180_000;

/** Daily limits and counts start again at midnight UTC, so a file does not begin just before it. */
async function keepClearOfMidnight() {
  const leftMs = DAY_MS - (Date.now() % DAY_MS);
  if (leftMs > MIDNIGHT_MARGIN_MS) return;
  this.timeout(2 * MIDNIGHT_MARGIN_MS);
  await sleep(leftMs + 1000);
}

// In a parallel run these are called for each file. A parallel worker is ended without its exit handlers.
exports.mochaHooks = { beforeAll: keepClearOfMidnight, afterAll: removeScratch };
