const { frame } = require('./smsc-wire');

/** The fake SMSC's end of one connection. Once bound it has `type` and the bind's fields. */
class Client {
  /** Deliveries that await an answer, by sequence number. */
  open = new Map();
  /** Submits that await an answer. */
  unanswered = 0;
  /** Set: it neither reads nor writes, like a link that a firewall has dropped. */
  silent = false;
  #sequence = 0;
  #input = Buffer.alloc(0);
  #output = [];

  constructor(socket, onPdu) {
    this.socket = socket.setNoDelay(true).on('error', () => {});
    socket.on('data', (chunk) => {
      if (this.silent) return;
      this.#input = this.#input.length > 0 ? Buffer.concat([this.#input, chunk]) : chunk;
      while (this.#input.length >= 4 && !socket.destroyed && !this.silent) {
        const length = this.#input.readUInt32BE(0);
        if (length < 16 || length > 70000) return void socket.destroy();
        if (this.#input.length < length) return;
        const bytes = this.#input.subarray(0, length);
        this.#input = this.#input.subarray(length);
        onPdu({ id: bytes.readUInt32BE(4), status: bytes.readUInt32BE(8), sequence: bytes.readUInt32BE(12), bytes });
      }
    });
  }

  write(bytes) {
    if (!this.silent && this.#output.push(bytes) === 1) process.nextTick(() => this.flush());
  }

  flush() {
    const output = this.#output.splice(0);
    if (output.length > 0 && this.socket.writable) this.socket.write(Buffer.concat(output));
  }

  /** Sends a request and gives its sequence number. */
  request(id, body) {
    this.write(frame(id, 0, ++this.#sequence, body));
    return this.#sequence;
  }

  /** Closes after what has been written. */
  end() {
    this.flush();
    this.socket.end();
  }
}

module.exports = { Client };
