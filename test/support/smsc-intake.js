const { readContent } = require('./smsc-content');
const { ID, RESP, Refusal, cstring, frame } = require('./smsc-wire');

/** How the fake SMSC takes a submit_sm: checks, faults, the answer, and putting long messages together. */
class Intake {
  faults = [];
  #partial = new Map();
  #lastId = 0xa00000;

  constructor(smsc) {
    this.smsc = smsc;
  }

  submit(client, submit, sequence) {
    const { options, counts, submits } = this.smsc;
    const mode = options.profile === 'infobip' ? client.system_type : '';
    const plus = (ton) => (ton === 1 ? '+' : '');
    submit.to = plus(submit.dest_addr_ton) + submit.destination_addr;
    submit.from = plus(submit.source_addr_ton) + submit.source_addr;
    submit.bind = client.number;
    submit.at = performance.now();
    submits.push(submit);
    if (client.type === 'receiver') throw new Refusal(0x04, 'a receiver may not submit');
    Object.assign(submit, readContent(submit, options));
    if (mode === 'NSMS' && (submit.position || submit.tlvs[0x0424])) throw new Refusal(0x01, 'a long flash message');

    const fault = this.faults.find(({ times, when }) => times > 0 && when(submit)) ?? { handled: true };
    fault.times--;
    submit.status = fault.status ?? (client.unanswered >= options.window ? 0x58 : 0);
    counts.mostUnanswered = Math.max(counts.mostUnanswered, ++client.unanswered);
    const taken = submit.status === 0 && fault.handled;
    if (submit.status === 0) submit.id = fault.id ?? (++this.#lastId).toString(options.idBases[0]);
    if (taken && mode !== 'HLR') this.#assemble(submit, mode === 'NSMS');

    const { receiptFirst } = options;
    if (taken && receiptFirst) this.#reportAtOnce(submit, mode);
    const answer = () => {
      client.unanswered--;
      const body = submit.id === undefined ? undefined : cstring(submit.id);
      if (fault.reset) client.end();
      else if (!fault.silent)
        client.write(frame(fault.nack ? RESP : RESP + ID.submit_sm, submit.status, sequence, body));
      if (fault.reset) client.silent = true;
      if (taken && !receiptFirst) this.#reportAtOnce(submit, mode);
    };
    const delayMs = fault.delayMs ?? options.latencyMs;
    if (fault.after) void fault.after.then(answer);
    else if (delayMs > 0) setTimeout(answer, delayMs).unref();
    else answer();
  }

  #reportAtOnce(submit, mode) {
    const { autoReport, hlr } = this.smsc.options;
    const result = mode === 'HLR' && hlr(submit.to);
    if (result) this.smsc.report(submit, result.status, result);
    if (mode === 'HLR' || (submit.registered_delivery & 3) === 0) return;
    const status = typeof autoReport === 'function' ? autoReport(submit) : autoReport;
    if (status) this.smsc.report(submit, status === true ? 'delivered' : status);
  }

  #assemble(submit, flashBind) {
    const [reference, total, number] = submit.position ?? [0, 1, 1];
    let parts = [submit];
    if (total > 1) {
      const key = [submit.from, submit.to, reference, total].join();
      parts = this.#partial.get(key) ?? Array(total).fill();
      parts[number - 1] = submit;
      this.#partial.set(key, parts);
      if (parts.includes(undefined)) return;
      this.#partial.delete(key);
    }
    this.smsc.messages.push({
      to: submit.to,
      from: submit.from,
      text: parts.map(({ text }) => text).join(''),
      providerId: parts[0].id,
      providerIds: parts.map(({ id }) => id),
      parts: total,
      flash: flashBind || submit.flash,
    });
  }
}

module.exports = { Intake };
