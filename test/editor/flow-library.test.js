const assert = require('node:assert/strict');
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const ts = require('typescript');
const { nodes } = require('../../package.json')['node-red'];

/** The flow library parses each inline script, and takes only a literal type with an object of literal properties. */
function typesIn(html) {
  const types = {};
  const visit = (node) => {
    if (ts.isCallExpression(node) && node.expression.getText() === 'RED.nodes.registerType') {
      const [type, definition] = node.arguments;
      assert.ok(ts.isStringLiteral(type) && ts.isObjectLiteralExpression(definition), node.getText());
      const properties = definition.properties.map(({ name, initializer }) => [name.text, initializer.text]);
      types[type.text] = Object.fromEntries(properties);
    }
    ts.forEachChild(node, visit);
  };
  for (const [, script] of html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs)) {
    visit(ts.createSourceFile('script.js', script, ts.ScriptTarget.Latest, true));
  }
  return types;
}

describe("each node's HTML, as the flow library reads it", function () {
  for (const [type, file] of Object.entries(nodes)) {
    it(`names ${type} and its icon`, function () {
      const folder = join(__dirname, '../..', dirname(file));
      const types = typesIn(readFileSync(join(folder, 'index.html'), 'utf8'));
      assert.deepEqual(Object.keys(types), [type]);
      assert.ok(existsSync(join(folder, 'icons', types[type].icon)));
    });
  }
});
