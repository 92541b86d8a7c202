const { once } = require('node:events');

const CALL_MS = 120_000;

let lastTicket = 0;

/** Calls a method that a child process offers through `serve`. */
function call(child, method, params = {}) {
  const ticket = ++lastTicket;
  return new Promise((resolve, reject) => {
    const finish = (error, result) => {
      clearTimeout(timer);
      child.off('message', answered).off('exit', ended);
      if (error) reject(new Error(`"${method}" failed in process ${child.pid}: ${error}`));
      else resolve(result);
    };
    const answered = (answer) => answer.ticket === ticket && finish(answer.error, answer.result);
    const ended = () => finish('the process ended');
    const timer = setTimeout(finish, CALL_MS, 'no answer came');
    child.on('message', answered).once('exit', ended);
    child.send({ ticket, method, params }, (error) => error && ended());
  });
}

async function kill(child) {
  if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
  const exited = once(child, 'exit');
  child.kill('SIGKILL');
  await exited;
}

module.exports = { call, kill };
