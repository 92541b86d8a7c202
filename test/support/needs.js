/**
 * Skips the enclosing suite, by name, when a system program is missing. Under CI a skip is a failure.
 * `find` returns something truthy when the program is there.
 */
function needs(name, find) {
  before(function () {
    if (find()) return;
    if (process.env.CI) throw new Error(`${name} is not installed, and CI may not skip a suite`);
    console.log(`    SKIPPED "${this.test.parent.fullTitle()}": ${name} is not installed`);
    this.skip();
  });
}

module.exports = { needs };
