const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { until } = require('./wait');

const CREDENTIALS = { username: 'plant', password: 'pw-5xq7z' };

/** For `needs('Net::SMPP', hasNetSmpp)`. */
const hasNetSmpp = () => spawnSync('perl', ['-MNet::SMPP', '-MJSON::PP', '-MEncode', '-e1']).status === 0;

/** Perl's Net::SMPP as an independent SMSC on loopback, with the surface that fake-http.js describes. */
class PerlSmsc {
  /** Whole messages as Perl's Encode reads them: `{ to, from, text, providerId, providerIds }`. */
  messages = [];
  /** Every submit_sm by field name, with `id`, `hex` (the whole short_message), `header`, `text` and `tlvs`. */
  submits = [];
  bindRequests = [];
  /** Every query_sm and cancel_sm by field name, with `command`. Each query is answered with UNDELIVERABLE. */
  requests = [];
  /** The status of each deliver_sm_resp. */
  acknowledgements = [];
  unbinds = 0;
  #partial = new Map();

  /** With `autoReport`, each part gets a `delivered` receipt. */
  constructor({ autoReport = false } = {}) {
    this.autoReport = autoReport;
  }

  async start(port = 0) {
    const script = path.join(__dirname, 'perl-smsc.pl');
    let errors = '';
    this.listening = false;
    this.child = spawn('perl', [script, port || (this.port ?? 0), CREDENTIALS.username, CREDENTIALS.password]);
    this.child.stderr.on('data', (chunk) => (errors += chunk));
    createInterface({ input: this.child.stdout }).on('line', (line) => this.#onEvent(JSON.parse(line)));
    await until(() => this.listening || this.child.exitCode !== null, 'the Perl SMSC');
    if (!this.listening) throw new Error(`The Perl SMSC did not start: ${errors}`);
    return this;
  }

  async stop() {
    if (!this.child || this.child.exitCode !== null) return;
    this.child.stdin.end();
    await once(this.child, 'close');
  }

  config() {
    return { settings: { kind: 'smpp', host: '127.0.0.1', port: this.port }, credentials: { ...CREDENTIALS } };
  }

  /** Sends a receipt for each part, once a receiver is bound. */
  report({ providerIds, to, from }, status = 'delivered') {
    for (const id of providerIds) this.#command({ command: 'receipt', id, to, from, status });
  }

  /** Sends a message from a phone, once a receiver is bound. A long one goes in parts, last first. */
  inbound({ from, to = '12345', text }) {
    this.#command({ command: 'inbound', from, to, text });
  }

  #command({ from, to, ...rest }) {
    if (!this.child.stdin.writable) return;
    this.child.stdin.write(`${JSON.stringify({ from: from.replace('+', ''), to: to.replace('+', ''), ...rest })}\n`);
  }

  #onEvent({ event, ...fields }) {
    if (event === 'listening') Object.assign(this, { listening: true, port: fields.port });
    if (event === 'bind') this.bindRequests.push(fields);
    if (event === 'request') this.requests.push(fields);
    if (event === 'unbind') this.unbinds++;
    if (event === 'acknowledgement') this.acknowledgements.push(fields.status);
    if (event === 'submit') this.#onSubmit(fields);
  }

  #onSubmit(submit) {
    this.submits.push(submit);
    const to = (submit.dest_addr_ton === 1 ? '+' : '') + submit.destination_addr;
    const from = (submit.source_addr_ton === 1 ? '+' : '') + submit.source_addr;
    if (this.autoReport) this.report({ providerIds: [submit.id], to, from });

    const [total = 1, number = 1] = Buffer.from(submit.header, 'hex').subarray(-2);
    const key = to + submit.header.slice(0, -2);
    const parts = this.#partial.get(key) ?? Array(total).fill();
    parts[number - 1] = submit;
    this.#partial.set(key, parts);
    if (parts.includes(undefined)) return;
    this.#partial.delete(key);
    const providerIds = parts.map(({ id }) => id);
    this.messages.push({
      to,
      from,
      text: parts.map(({ text }) => text).join(''),
      providerId: providerIds[0],
      providerIds,
    });
  }
}

module.exports = { PerlSmsc, hasNetSmpp };
