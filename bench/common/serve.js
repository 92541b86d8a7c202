/** Answers the harness's calls to `methods`, and ends this process if the harness goes away. */
function serve(methods) {
  process.on('message', async ({ ticket, method, params }) => {
    try {
      process.send({ ticket, result: await methods[method](params) });
    } catch (error) {
      process.send({ ticket, error: error.stack });
    }
  });
  process.on('disconnect', () => process.exit());
}

module.exports = { serve };
