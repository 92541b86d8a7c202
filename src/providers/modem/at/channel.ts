import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SmsError } from '../../../common/errors';
import { type Line, LineReader, PROMPT, RESULT } from './lines';
import type { Port } from './serial';

export interface Answer {
  /** `OK`, the prompt or an error. */
  result: string;
  lines: Line[];
}

export interface Expectation {
  /** Which lines belong to the answer. By default those that start with the command's name. */
  lines?: RegExp;
  /** The answer must have a line, so an `OK` before it is left over from an earlier command. */
  needsLine?: true;
  /** A line is the answer, even if the closing `OK` does not come. */
  lineSuffices?: true;
  prompt?: true;
  timeoutMs?: number;
}

interface Pending extends Expectation {
  lines: RegExp;
  taken: Line[];
  timer: NodeJS.Timeout;
  resolve(answer: Answer): void;
  reject(error: SmsError): void;
}

const ESCAPE = '\x1b';
const CTRL_Z = '\x1a';
const BOOTED = /^(RDY|\^SYSSTART)/;
const SIM_CHANGED = /^(SMS DONE|SMS Ready|\+CPIN:)/;
const CLOSING_OK_MS = 1000;
const SETTLE_MS = 100;
const WAKE = { tries: 10, everyMs: 1000 };

/** One open port, and one command at a time on it. It emits `unsolicited` lines, `restart` and `close`. */
export class Channel extends EventEmitter<{ unsolicited: [Line]; restart: []; close: [] }> {
  /** Counts the signs that the modem has started anew and forgotten its settings. */
  restarts = 0;
  /** Why the port is closed, once it is. */
  error?: SmsError;
  /** It was closed because an answer did not come. */
  wentSilent = false;
  private pending?: Pending;
  private closing?: Promise<void>;

  constructor(
    private readonly port: Port,
    private readonly device: string,
    public timeoutMs: number,
  ) {
    super();
    const reader = new LineReader((line) => this.take(line));
    const lost = (): void =>
      void this.close('was disconnected. Check its cable and power, and that nothing else uses it');
    port.stream.on('data', (chunk: Buffer) => reader.push(chunk));
    port.stream.on('error', lost).on('end', lost).on('close', lost);
  }

  /** Resolves with an error's line too. It rejects only if no answer comes. */
  ask(command: string, expectation: Expectation = {}): Promise<Answer> {
    const name = /^AT.(\w*)/.exec(command)?.[1];
    return this.exchange(`${command}\r`, { lines: new RegExp(`^[+^#]${name}:`), ...expectation });
  }

  /** Answers the prompt of AT+CMGS. From here on the message may have gone out. */
  submit(hex: string, timeoutMs: number): Promise<Answer> {
    return this.exchange(hex + CTRL_Z, { lines: /^\+CMGS:\s*\d/, lineSuffices: true, timeoutMs });
  }

  /** Abandons an open prompt, which sends nothing, and lets the answer to that go by. */
  async escape(): Promise<void> {
    if (!this.error) this.port.stream.write(ESCAPE);
    await sleep(SETTLE_MS);
  }

  /** Gets the modem's attention, whatever state it was left in. One that is starting misses the first calls. */
  async wake(stopped: AbortSignal): Promise<void> {
    await this.escape();
    let tries = 1;
    const again = setInterval(() => {
      if (stopped.aborted || ++tries > WAKE.tries) void this.closeAsSilent();
      else this.port.stream.write('AT\r');
    }, WAKE.everyMs);
    await this.ask('AT').finally(() => clearInterval(again));
    if (tries > 1) await sleep(SETTLE_MS);
  }

  close(why: string = 'was closed'): Promise<void> {
    if (!this.error) {
      this.error = new SmsError('unreachable', `The modem at ${this.device} ${why}.`);
      this.closing = this.port.close();
      this.abandon(this.error);
      this.emit('close');
    }
    return Promise.resolve(this.closing);
  }

  /** Answers carry no id, so a late one would be taken for the next command's. Only a new start is safe. */
  private closeAsSilent(): Promise<void> {
    this.wentSilent = true;
    return this.close('does not answer. Check its power and signal, the baud rate, and that this is its AT port');
  }

  private exchange(bytes: string, expectation: Expectation & { lines: RegExp }): Promise<Answer> {
    if (this.error) return Promise.reject(this.error);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => void this.closeAsSilent(), expectation.timeoutMs ?? this.timeoutMs);
      this.pending = { ...expectation, taken: [], timer, resolve, reject };
      this.port.stream.write(bytes);
    });
  }

  private take(line: Line): void {
    const { pending } = this;
    const { text } = line;
    if (text === PROMPT) {
      if (pending?.prompt) this.finish(text);
    } else if (RESULT.test(text)) {
      const isLeftOver = text === 'OK' && pending?.needsLine && pending.taken.length === 0;
      if (!pending) this.emit('unsolicited', line);
      else if (!isLeftOver) this.finish(text);
    } else if (pending?.lines.test(text)) {
      pending.taken.push(line);
      if (!pending.lineSuffices || pending.taken.length > 1) return;
      clearTimeout(pending.timer);
      pending.timer = setTimeout(() => this.finish('OK'), CLOSING_OK_MS);
    } else if (/^AT/.test(text)) {
      // An echo, which the start-up turned off. It may hold the PIN, so it goes no further.
      this.restarts++;
    } else if (BOOTED.test(text) || SIM_CHANGED.test(text)) {
      this.restarts++;
      if (BOOTED.test(text)) {
        this.abandon(new SmsError('unreachable', `The modem at ${this.device} restarted. Check its power supply.`));
      }
      this.emit('restart');
    } else {
      this.emit('unsolicited', line);
    }
  }

  private finish(result: string): void {
    const { pending } = this;
    this.pending = undefined;
    clearTimeout(pending?.timer);
    pending?.resolve({ result, lines: pending.taken });
  }

  private abandon(error: SmsError): void {
    const { pending } = this;
    if (pending?.lineSuffices && pending.taken.length > 0) return this.finish('OK');
    this.pending = undefined;
    clearTimeout(pending?.timer);
    pending?.reject(error);
  }
}
