const fc = require('fast-check');
const { removeScratch } = require('./scratch');

// axios obeys proxy variables for loopback targets too, and all test traffic must stay on loopback.
for (const name of ['http_proxy', 'https_proxy', 'all_proxy']) {
  delete process.env[name];
  delete process.env[name.toUpperCase()];
}
delete process.env.SMS_STORE_URL;

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 20261), numRuns: 200 });

// A parallel worker is ended without its exit handlers.
exports.mochaHooks = { afterAll: removeScratch };
