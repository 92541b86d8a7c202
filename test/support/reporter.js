const { reporters } = require('mocha');

/** The usual listing, with every retry named, closed by one line that a machine can read. */
module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.on('retry', (test, error) => console.log(`    RETRIED "${test.title}": ${error.message.split('\n')[0]}`));
  }

  epilogue() {
    super.epilogue();
    const { passes, failures, pending } = this.stats;
    console.log(`${passes} passed, ${failures} failed${pending ? `, ${pending} skipped` : ''}`);
  }
};
