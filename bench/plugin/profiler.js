const fs = require('node:fs');

/** CPU profiles of the main thread and of each worker, which the inspector reaches without any flag of theirs. */
class Profiler {
  #session;
  #threads;
  #pending = new Map();
  #lastId = 0;

  async start() {
    const session = new (require('node:inspector/promises').Session)();
    this.#session = session;
    this.#threads = new Map([['main', (method) => session.post(method)]]);
    session.connect();
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      const name = /store.sqlite/.test(workerInfo.url) ? 'store' : `worker-${workerInfo.workerId}`;
      this.#threads.set(name, (method) => this.#postToWorker(sessionId, method));
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const answer = JSON.parse(params.message);
      this.#pending.get(answer.id)?.(answer);
      this.#pending.delete(answer.id);
    });
    await session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
    await new Promise(setImmediate);
    for (const post of this.#threads.values()) {
      await post('Profiler.enable');
      await post('Profiler.start');
    }
  }

  /** Writes `<stem>-<thread>.cpuprofile`. */
  async save(stem) {
    for (const [name, post] of this.#threads) {
      const { profile } = await post('Profiler.stop');
      fs.writeFileSync(`${stem}-${name}.cpuprofile`, JSON.stringify(profile));
    }
    this.#session.disconnect();
  }

  async #postToWorker(sessionId, method) {
    const id = ++this.#lastId;
    const answered = new Promise((resolve) => this.#pending.set(id, resolve));
    await this.#session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id, method }) });
    const { result, error } = await answered;
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }
}

module.exports = { Profiler };
