/** The hooks by which suites have declared a need. */
const declarations = new WeakSet();

/**
 * Skips the enclosing suite, by name, when a system program is missing. Under CI a skip is a failure.
 * `find` returns something truthy when the program is there. The quick run leaves the suite out.
 */
function needs(name, find) {
  function check() {
    if (find()) return;
    if (process.env.CI) throw new Error(`${name} is not installed, and CI may not skip a suite`);
    console.log(`    SKIPPED "${this.test.parent.fullTitle()}": ${name} is not installed`);
    this.skip();
  }
  declarations.add(check);
  before(check);
}

/** For a suite that starts Node-RED as a process. It is a dependency, so it is never missing. */
const needsNodeRed = () => needs('Node-RED', () => true);

const hasNeeds = (suite) => suite.getHooks('beforeAll').some(({ fn }) => declarations.has(fn));

module.exports = { hasNeeds, needs, needsNodeRed };
