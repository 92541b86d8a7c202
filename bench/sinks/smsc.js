const { randomUUID } = require('node:crypto');
const { serve } = require('../common/serve');
const { Tally } = require('../common/tally');
const { SENDER, TEXT } = require('../common/workload');
const { listen } = require('./listen');
const { COMMANDS, HEADER, pdu, readSubmit, receiptBody, RESPONSE } = require('./smpp-wire');

/**
 * An SMSC that accepts everything, and answers all that one read brought in one write.
 *
 * - `window`: unanswered PDUs allowed each way. More submits than that are a fault.
 * - `receipts`: `requested` (they must be, but none is sent), `sent`, or absent (they must not be requested).
 * - `latencyMs` delays the answers, `randomIds` gives UUIDs for ids, and `timeEach` keeps every arrival's time.
 */

const BINDS = [COMMANDS.bindReceiver, COMMANDS.bindTransmitter, COMMANDS.bindTransceiver];
const FIRST_ID = 1_000_000_000;

const tally = new Tally();
const sessions = [];
const arrivalTimes = [];

class Session {
  submits = 0;
  #unanswered = 0;
  #receipts = [];
  #receiptsOut = 0;
  #sequence = 0;

  constructor(socket, settings) {
    this.socket = socket;
    this.settings = settings;
  }

  read(bytes) {
    const submitsBefore = this.submits;
    const receipts = [];
    let answers = '';
    let at = 0;
    while (at + HEADER <= bytes.length && at + bytes.readUInt32BE(at) <= bytes.length) {
      answers += this.#answer(bytes, at, receipts);
      at += Math.max(HEADER, bytes.readUInt32BE(at));
    }
    const submits = this.submits - submitsBefore;
    const { latencyMs } = this.settings;
    if (latencyMs) setTimeout(() => this.#write(answers, submits, receipts), latencyMs);
    else this.#write(answers, submits, receipts);
    return at;
  }

  #answer(bytes, at, receipts) {
    const command = bytes.readUInt32BE(at + 4);
    const respond = (body) => pdu(RESPONSE + command, bytes.readUInt32BE(at + 12), body);
    if (command === COMMANDS.submit) return respond(`${this.#accept(readSubmit(bytes, at), receipts)}\0`);
    if (BINDS.includes(command)) {
      sessions.push(this);
      return respond('sink\0');
    }
    if (command < RESPONSE) return respond();
    if (command === RESPONSE + COMMANDS.deliver) this.#receiptsOut--;
    const status = bytes.readUInt32BE(at + 8);
    if (status !== 0) tally.fault(`response 0x${command.toString(16)} has the status ${status}`);
    return '';
  }

  #accept({ to, wantsReceipt, length }, receipts) {
    const { settings } = this;
    tally.add(to);
    this.submits++;
    if (settings.timeEach) arrivalTimes.push(tally.lastAt);
    if (++this.#unanswered > settings.window) tally.fault(`more than ${settings.window} submits await an answer`);
    if (wantsReceipt !== Boolean(settings.receipts)) tally.fault(`registered_delivery is wrong for ${to}`);
    if (length < TEXT.length) tally.fault(`the text for ${to} is cut short`);
    const id = settings.randomIds ? randomUUID() : String(FIRST_ID + tally.count);
    if (settings.receipts === 'sent') receipts.push(receiptBody(id, to, SENDER));
    return id;
  }

  #write(answers, submits, receipts) {
    this.#unanswered -= submits;
    this.#receipts.push(...receipts);
    const due = this.#receipts.splice(0, this.settings.window - this.#receiptsOut);
    this.#receiptsOut += due.length;
    const text = answers + due.map((body) => pdu(COMMANDS.deliver, ++this.#sequence, body)).join('');
    if (text) this.socket.write(text, 'latin1');
  }
}

serve({
  listen: ({ port = 0, ...settings }) =>
    listen(port, (socket) => {
      const session = new Session(socket, { window: 100, ...settings });
      return (bytes) => session.read(bytes);
    }),
  read: ({ workload }) => tally.read(workload),
  submitsPerBind: () => sessions.map(({ submits }) => submits),
  arrivalTimes: () => arrivalTimes,
});
