import { setImmediate as nextTurn } from 'node:timers/promises';
import { BodyError } from '../runtime/body';

const SMALL_BYTES = 16 * 1024;
const MOST_WAITING_BYTES = 100 * 1024 * 1024;

/** A call takes many times its size once it is parsed, so large ones take turns. Small ones never wait for them. */
export class LargeCalls {
  private last: Promise<unknown> = Promise.resolve();
  private waitingBytes = 0;

  async run<Answer>({ length }: Buffer, answer: () => Promise<Answer>): Promise<Answer> {
    if (length <= SMALL_BYTES) return answer();
    if (this.waitingBytes + length > MOST_WAITING_BYTES) {
      throw new BodyError(503, 'Too many large calls are waiting. Send this one again later.');
    }
    this.waitingBytes += length;
    // Other requests get a turn of the event loop between two large ones.
    const answered = this.last.then(() => nextTurn()).then(answer);
    this.last = answered.catch(() => undefined);
    return answered.finally(() => (this.waitingBytes -= length));
  }
}
