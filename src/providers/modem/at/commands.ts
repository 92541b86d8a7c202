import { setTimeout as sleep } from 'node:timers/promises';
import { SmsError } from '../../../common/errors';
import { decodeText, fromHex } from '../../../sms/charset';
import { failureFor } from '../../common/meaning';
import { meaningOfResult } from '../codes';
import type { Answer, Channel, Expectation } from './channel';

const BUSY_PAUSE_MS = 1000;

export function stoppedError(): SmsError {
  return new SmsError('unreachable', "The modem's provider node was stopped. Try again once it is deployed.");
}

export function refusalOf(command: string, result: string): SmsError {
  const { code, message, providerCode } = failureFor(meaningOfResult(result));
  return new SmsError(code, `${command} failed. ${message}`, { providerCode });
}

/** The commands of one provider node, which end when that node stops. */
export class Commands {
  constructor(
    readonly channel: Channel,
    readonly stopped: AbortSignal,
  ) {}

  /** Gives the answer, be it an error. It waits for a SIM that is busy, as one is for some seconds after it starts. */
  async ask(command: string, expectation?: Expectation): Promise<Answer> {
    const deadline = performance.now() + this.channel.timeoutMs;
    for (;;) {
      if (this.stopped.aborted) throw stoppedError();
      const answer = await this.channel.ask(command, expectation);
      const isBusy = answer.result !== 'OK' && meaningOfResult(answer.result).name === 'SIM busy';
      if (!isBusy || performance.now() > deadline) return answer;
      await sleep(BUSY_PAUSE_MS);
    }
  }

  /** Throws unless the modem says OK. */
  async require(command: string, expectation?: Expectation): Promise<Answer> {
    const answer = await this.ask(command, expectation);
    if (answer.result !== 'OK') throw refusalOf(command, answer.result);
    return answer;
  }
}

/** A modem that another program left in UCS-2 gives names and numbers in hex. */
export function fromUcs2IfHex(text: string): string {
  return /^(00[2-9A-F][0-9A-F]|000[AD]|20AC){2,}$/i.test(text) ? decodeText(fromHex(text), 'ucs2') : text;
}
