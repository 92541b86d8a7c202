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
 * - `latencyMs` delays the answers, and `receiptDelayMs` the receipts after them.
 * - `randomIds` gives UUIDs for ids, and `timeEach` keeps every arrival's time.
 * - `keepEach` keeps every arrival's number, and the id of every receipt that was acknowledged.
 *
 * A receipt that a link leaves unacknowledged is sent again on another.
 */

const BINDS = [COMMANDS.bindReceiver, COMMANDS.bindTransmitter, COMMANDS.bindTransceiver];
const FIRST_ID = 1_000_000_000;

const tally = new Tally();
const sessions = [];
const arrivalTimes = [];
const ledger = { arrivals: [], acknowledged: [] };
/** Receipts that were left over when their link ended. */
const leftOver = [];

class Session {
  submits = 0;
  #unanswered = 0;
  #receipts = [];
  #receiptsOut = new Map();
  #sequence = 0;

  constructor(socket, settings) {
    this.socket = socket;
    this.settings = settings;
    socket.on('close', () => leftOver.push(...this.#receiptsOut.values(), ...this.#receipts));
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
    if (command === RESPONSE + COMMANDS.deliver) this.#acknowledge(bytes.readUInt32BE(at + 12));
    const status = bytes.readUInt32BE(at + 8);
    if (status !== 0) tally.fault(`response 0x${command.toString(16)} has the status ${status}`);
    return '';
  }

  #acknowledge(sequence) {
    const receipt = this.#receiptsOut.get(sequence);
    if (!receipt) return tally.fault(`no receipt with the sequence number ${sequence} awaits an answer`);
    this.#receiptsOut.delete(sequence);
    if (this.settings.keepEach) ledger.acknowledged.push(receipt.id);
  }

  #accept({ to, wantsReceipt, length }, receipts) {
    const { settings } = this;
    tally.add(to);
    this.submits++;
    if (settings.timeEach) arrivalTimes.push(tally.lastAt);
    if (settings.keepEach) ledger.arrivals.push(to);
    if (++this.#unanswered > settings.window) tally.fault(`more than ${settings.window} submits await an answer`);
    if (wantsReceipt !== Boolean(settings.receipts)) tally.fault(`registered_delivery is wrong for ${to}`);
    if (length < TEXT.length) tally.fault(`the text for ${to} is cut short`);
    const id = settings.randomIds ? randomUUID() : String(FIRST_ID + tally.count);
    if (settings.receipts !== 'sent') return id;
    if (!settings.receiptDelayMs) receipts.push({ id, to });
    else setTimeout(() => this.#write('', 0, [{ id, to }]), (settings.latencyMs ?? 0) + settings.receiptDelayMs);
    return id;
  }

  #write(answers, submits, receipts) {
    this.#unanswered -= submits;
    if (this.socket.destroyed) {
      leftOver.push(...receipts);
      return;
    }
    this.#receipts.push(...leftOver.splice(0), ...receipts);
    let text = answers;
    for (const receipt of this.#receipts.splice(0, this.settings.window - this.#receiptsOut.size)) {
      this.#receiptsOut.set(++this.#sequence, receipt);
      text += pdu(COMMANDS.deliver, this.#sequence, receiptBody(receipt.id, receipt.to, SENDER));
    }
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
  ledger: () => ledger,
});
