const { once } = require('node:events');
const smpp = require('smpp');
const { now } = require('../common/clock');
const { serve } = require('../common/serve');
const { Tally } = require('../common/tally');
const { numberAt, SENDER, TEXT } = require('../common/workload');

/** The process of the bare `smpp` package: a loop that keeps the window full. */

const answers = new Tally();
let session;

serve({
  async bind({ port }) {
    session = smpp.connect({ host: '127.0.0.1', port });
    await once(session, 'connect');
    session.socket.setNoDelay(true);
    await new Promise((resolve) => session.bind_transceiver({ system_id: 'user', password: 'secret' }, resolve));
  },

  load({ count, shuffled, window }) {
    let given = 0;
    const submit = () => {
      if (given === count) return;
      const to = numberAt(given++, shuffled);
      session.submit_sm({ source_addr: SENDER, destination_addr: to, short_message: TEXT }, (answer) => {
        if (answer.command_status === 0) answers.add(to);
        else answers.fault(`the status ${answer.command_status}`);
        submit();
      });
    };
    const startedAt = now();
    for (let slot = 0; slot < window; slot++) submit();
    return startedAt;
  },

  read: ({ workload }) => answers.read(workload),
});
