const fs = require('node:fs');
const path = require('node:path');

/** The tests' way into a real Node-RED: a node that records what reaches it, and answers to the parent's questions. */
module.exports = function (RED) {
  // Only the client closes an idle connection. After a stall, a close from here could cross its next request.
  RED.server.keepAliveTimeout = 0;

  // Written synchronously, so that what a probe has received survives kill -9.
  const file = fs.openSync(path.join(RED.settings.userDir, 'probe.jsonl'), 'a');
  const live = (key, value) => (key === 'req' || key === 'res' ? '[live]' : value);

  RED.nodes.registerType('test-probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => fs.writeSync(file, `\x1e${JSON.stringify([this.id, msg], live)}\n`));
  });

  function answer({ inject, messages, resources }) {
    if (resources) {
      return {
        active: process.getActiveResourcesInfo(),
        workers: process.report.getReport().workers.length,
        routes: RED.httpNode._router.stack.length + RED.httpAdmin._router.stack.length,
        listeners: RED.events.eventNames().reduce((sum, name) => sum + RED.events.listenerCount(name), 0),
        modules: Object.keys(require.cache).filter((name) => /node_modules.pg.lib/.test(name)).length,
      };
    }
    const node = RED.nodes.getNode(inject);
    for (const msg of messages) node?.receive(msg);
    return Boolean(node);
  }
  process.on('message', (question) => process.send({ ticket: question.ticket, result: answer(question) }));
  process.on('disconnect', () => process.exit());
};
