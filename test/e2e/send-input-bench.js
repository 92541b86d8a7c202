const assert = require('node:assert/strict');
const { NodeRed } = require('../support/node-red');
const { until } = require('../support/wait');

const [A, B, C] = ['+447700900101', '+447700900102', '+447700900103'];

// Builds each message from source text, since Buffers, Dates and odd values cannot come from outside the process.
const MAKE = `
  flow.set('phone', '${A}'); flow.set('note', 'Hi');
  global.set('phone', '${A}'); global.set('note', 'Hi');
  const made = Object.assign(eval('(' + msg.source + ')'), { _msgid: msg._msgid });
  flow.set(msg._msgid, made);
  const outputs = [];
  outputs[msg.port] = made;
  return outputs;`;

// Describes the message as it left, without its record, and whether that is how it went in.
const describeAt = (output) => `
  const { sms, ...rest } = msg;
  const show = (value) => util.inspect(value, { depth: 4, sorted: true, maxArrayLength: 10, maxStringLength: 100 });
  const { sms: _, ...made } = flow.get(msg._msgid);
  return { ticket: msg._msgid, output: ${output}, sms, left: show(rest), entered: show(made) };`;

/** Many send nodes on the sandbox in one Node-RED. Declare them with `node` before `start`. */
class SendBench {
  #senders = [];
  #others = [];
  #tickets = 0;

  node = (properties) => {
    const id = `send${this.#senders.length}`;
    this.#senders.push({ id, type: 'sms-send', provider: 'plain', wires: [['out1'], ['out2']], ...properties });
    return id;
  };

  add(...nodes) {
    this.#others.push(...nodes);
  }

  async start() {
    const code = (id, func, wires) => ({ id, type: 'function', func, outputs: wires.length, wires });
    const ids = this.#senders.map(({ id }) => id);
    const flow = [
      { id: 'plain', type: 'sms-provider', dailyLimit: 0 },
      { id: 'british', type: 'sms-provider', dailyLimit: 0, country: 'GB', from: 'Provider' },
      code(
        'make',
        MAKE,
        ids.map((id) => [id]),
      ),
      code('out1', describeAt(1), [['results']]),
      code('out2', describeAt(2), [['results']]),
      { id: 'complete', type: 'complete', scope: ids, wires: [['note']] },
      code('note', 'return { ticket: msg._msgid };', [['done']]),
      { id: 'catch', type: 'catch', scope: ids, wires: [['explain']] },
      code('explain', 'return { ticket: msg._msgid, error: msg.error, sms: msg.sms };', [['caught']]),
      ...this.#senders,
      ...this.#others,
    ];
    this.red = await NodeRed.start(flow, { env: { SMS_PHONE: A, SMS_NOTE: 'Hi', SMS_PARTS: '1' } });
  }

  stop() {
    return this.red?.stop();
  }

  /** Gives a node a message, as an object or as source text. Resolves to a reader of what a probe has of it. */
  async give(id, msg) {
    const ticket = `ticket${++this.#tickets}`;
    const source = typeof msg === 'string' ? msg : JSON.stringify(msg);
    await this.red.inject('make', { _msgid: ticket, source, port: this.#senders.findIndex((node) => node.id === id) });
    return (probe) => this.red.heard(probe).filter((heard) => heard.ticket === ticket);
  }

  /** Resolves to all that left the node for this message. */
  send = async (id, msg) => {
    const at = await this.give(id, msg);
    const what = () => `an outcome. Caught: ${JSON.stringify(at('caught'))}`;
    await until(() => at('results').length > 0, what);
    // Outcomes leave in order, so those of this message are out once a later message's is.
    const laterOutcome = async () => {
      const later = await this.give(id, { to: A, payload: 'Later' });
      return until(() => later('results')[0]);
    };
    // But one that is refused at once overtakes whatever is still in the outbox.
    if ((await laterOutcome()).output === 2) {
      await until(async () => (await this.red.request('GET', 'sms-admin/overview')).body.queued === 0);
      await laterOutcome();
    }
    assert.deepEqual(at('caught'), []);
    return at('results');
  };

  /** The record of a message that must succeed for one recipient. */
  sendOne = async (id, msg) => {
    const results = await this.send(id, msg);
    assert.deepEqual(
      results.map(({ output, sms }) => [output, sms.error]),
      [[1, undefined]],
    );
    return results[0].sms;
  };

  assertFails = async (id, msg, code, message) => {
    const [{ output, sms }, ...more] = await this.send(id, msg);
    const found = [output, sms.status, sms.final, sms.attempts, sms.error?.code, more.length];
    assert.deepEqual(found, [2, 'rejected', true, 0, code, 0], `${JSON.stringify(msg)} gave ${JSON.stringify(sms)}`);
    assert.match(sms.error.message, message);
  };
}

module.exports = { A, B, C, SendBench };
