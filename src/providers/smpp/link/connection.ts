import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { type Failure, failure } from '../../../message/errors';
import { bindFailureOf, refusalOf } from '../codes/statuses';
import type { SmppSettings } from '../definition';
import { bareFrame, commandOf, FrameReader, readCString, sequenceOf, statusOf } from '../wire/frames';
import { bindFrame, type BindType } from '../wire/pdu';
import { COMMAND, HEADER_LENGTH, LAST_SEQUENCE, RESPONSE, STATUS } from '../wire/protocol';
import { type RequestHandler, Responder } from './responder';
import { openSocket, type Server, socketFailure } from './socket';
import { Timer, Latch } from './waiting';
import { type Answer, type OnAnswers, Window } from './window';

export interface Role {
  type: BindType;
  systemType: string;
}

const BIND_SEQUENCE = 1;
/** The three waits of an orderly close. Together they stay under five seconds. */
const CLOSING_MS = { responses: 2000, acknowledgements: 1500, unbind: 1000 };

/** One socket, from connect through bind to close. It is never reused. */
export class Connection {
  /** Opens with the cause if it fails before it is bound, otherwise with nothing. */
  readonly binding = new Latch<Failure | undefined>();
  /** Opens with the cause when it stops taking submits. */
  readonly ending = new Latch<Failure>();
  /** Opens when the socket is gone and every submit is settled. */
  readonly closing = new Latch();
  readonly window: Window;

  private state: 'opening' | 'bound' | 'closing' | 'closed' = 'opening';
  private readonly socket: Socket;
  private readonly responder: Responder;
  private readonly timeoutMs: number;
  private readonly emptied = new Latch();
  private readonly frames = new FrameReader((frame) => this.onFrame(frame));
  private readonly silence = new Timer(() => this.onSilence());
  private readonly deadline = new Timer(() => this.onDeadline());
  private keepAlive?: NodeJS.Timeout;
  private output: Buffer[] = [];
  private flushing = false;
  private sequence = BIND_SEQUENCE;
  private heardAt = 0;
  private cause?: Failure;

  constructor(
    readonly server: Server,
    private readonly role: Role,
    private readonly settings: SmppSettings,
    secure: ConnectionOptions | undefined,
    handler: RequestHandler,
  ) {
    this.timeoutMs = settings.timeoutSeconds * 1000;
    this.window = new Window(settings.window);
    this.responder = new Responder(handler, (frame) => this.write(frame));
    const { username: system_id, password, addressRange: address_range } = settings;
    const fields = { system_id, password, system_type: role.systemType, address_range };
    this.socket = openSocket(server, secure, () => this.write(bindFrame(role.type, fields, BIND_SEQUENCE)))
      .on('data', (chunk: Buffer) => this.onData(chunk))
      .on('error', (error) => this.destroy(socketFailure(error, server)))
      .on('close', () => this.onClose());
    this.silence.set(this.timeoutMs);
  }

  get bound(): boolean {
    return this.state === 'bound';
  }

  /** Sends the frames of one message in order, as slots come free. */
  submit(frames: readonly Buffer[], done: OnAnswers): void {
    this.window.add(frames, done);
    if (this.cause) this.window.refuseWaiting(this.cause);
    else this.flushSoon();
  }

  request(frame: Buffer): Promise<Answer> {
    return new Promise((resolve) => this.submit([frame], ([answer]) => resolve(answer as Answer)));
  }

  /** Takes no more submits, waits briefly for what is open, and unbinds. Never rejects. */
  async close(cause: Failure): Promise<void> {
    if (this.state === 'opening') this.destroy(cause);
    if (this.state === 'bound') {
      this.end('closing', cause);
      if (this.window.open > 0) await this.emptied.within(CLOSING_MS.responses);
      await this.responder.finish(CLOSING_MS.acknowledgements);
      this.write(bareFrame(COMMAND.unbind, STATUS.ok, this.nextSequence()));
      await this.closing.within(CLOSING_MS.unbind);
      this.destroy(cause);
    }
    await this.closing.opened;
  }

  private end(state: 'closing' | 'closed', cause: Failure): void {
    this.state = state;
    this.cause ??= cause;
    clearInterval(this.keepAlive);
    this.binding.open(cause);
    this.ending.open(cause);
    this.window.refuseWaiting(cause);
  }

  private destroy(cause: Failure): void {
    if (this.state === 'closed') return;
    this.end('closed', cause);
    this.silence.clear();
    this.deadline.clear();
    this.socket.destroy();
    this.responder.abandon();
    this.window.lose(failure('in_doubt', `The link ended before the message was answered. ${cause.message}`));
    this.emptied.open();
    this.closing.open();
  }

  private trouble(what: string): Failure {
    return failure('unreachable', `${this.server.label} ${what}`);
  }

  private readonly nextSequence = (): number => (this.sequence = (this.sequence % LAST_SEQUENCE) + 1);

  private write(frame: Buffer): void {
    this.output.push(frame);
    this.flushSoon();
  }

  private flushSoon(): void {
    if (this.flushing) return;
    this.flushing = true;
    process.nextTick(this.flush);
  }

  /** All that one turn of the event loop produced leaves in one write. */
  private readonly flush = (): void => {
    const { output } = this;
    this.flushing = false;
    this.output = [];
    if (!this.socket.writable) return;
    this.window.fill(output, this.nextSequence, performance.now());
    if (this.window.open > 0) this.deadline.set(this.timeoutMs);
    if (output.length > 0) this.socket.write(output.length === 1 ? (output[0] as Buffer) : Buffer.concat(output));
  };

  private onData(chunk: Buffer): void {
    this.heardAt = performance.now();
    if (this.state !== 'opening') this.silence.clear();
    if (!this.frames.push(chunk)) {
      this.destroy(this.trouble('sent bytes that are not SMPP. Check the port and the TLS setting.'));
    }
    this.onSlotsFreed();
  }

  private onSlotsFreed(): void {
    if (this.window.canWrite) this.flushSoon();
    if (this.state === 'closing' && this.window.open === 0) this.emptied.open();
  }

  private onFrame(frame: Buffer): void {
    if (this.state === 'closed') return;
    const command = commandOf(frame);
    if (command < RESPONSE) {
      this.responder.answer(frame);
      if (command === COMMAND.unbind) void this.onUnbind(sequenceOf(frame));
      return;
    }
    const request = command - RESPONSE;
    const nack = command === RESPONSE;
    const status = statusOf(frame) || (nack ? STATUS.unknownCommand : STATUS.ok);
    if (this.state === 'opening') {
      if (nack || request === COMMAND[this.role.type]) this.onBindResponse(status);
    } else if (nack || request === COMMAND.submitSm) {
      this.onSubmitResponse(frame, status);
    } else if (request === COMMAND.unbind && this.cause) {
      this.destroy(this.cause);
    }
  }

  private onBindResponse(status: number): void {
    if (status !== STATUS.ok) return this.destroy(bindFailureOf(status, this.server.label));
    this.state = 'bound';
    this.silence.clear();
    this.keepAlive = setInterval(() => {
      this.write(bareFrame(COMMAND.enquireLink, STATUS.ok, this.nextSequence()));
      this.silence.set(this.timeoutMs);
    }, this.settings.keepAliveSeconds * 1000);
    this.binding.open(undefined);
  }

  private onSubmitResponse(frame: Buffer, status: number): void {
    const id = readCString(frame, HEADER_LENGTH).trim();
    if (!this.window.settle(sequenceOf(frame), { kind: 'answered', status, id, frame })) return;
    if (status === STATUS.throttled || status === STATUS.queueFull) {
      this.window.refuseWaiting(refusalOf(status, this.settings.profile).error);
    } else if (status === STATUS.notBound) {
      void this.close(this.trouble('has forgotten the bind. It is being made again.'));
    }
  }

  private async onUnbind(sequence: number): Promise<void> {
    const cause = this.trouble('ended the session. If it goes on, ask the provider why.');
    this.end('closing', cause);
    await this.responder.finish(CLOSING_MS.acknowledgements);
    this.write(bareFrame(RESPONSE + COMMAND.unbind, STATUS.ok, sequence));
    this.flush();
    this.socket.end();
    await this.closing.within(CLOSING_MS.unbind);
    this.destroy(cause);
  }

  private onClose(): void {
    const advice =
      this.state === 'opening'
        ? 'before the bind. Check the credentials, the TLS setting and the allowed IP addresses.'
        : 'without an unbind. If it goes on, check the network and the keep-alive.';
    this.destroy(this.trouble(`closed the connection ${advice}`));
  }

  private onSilence(): void {
    const advice = this.state === 'opening' ? 'the host, the port, the TLS setting and any firewall' : 'the network';
    this.destroy(this.trouble(`did not answer within ${this.settings.timeoutSeconds} s. Check ${advice}.`));
  }

  private onDeadline(): void {
    const cutoff = performance.now() - this.timeoutMs;
    const { oldest } = this.window;
    // Writes into a half-open link succeed, so more of them would only put more messages in doubt.
    if (oldest !== undefined && oldest <= cutoff && this.heardAt <= oldest) return this.onSilence();
    const message = `${this.server.label} did not answer the message within ${this.settings.timeoutSeconds} s.`;
    this.window.lose(failure('timeout', `${message} Raise "timeoutSeconds" or lower "window".`), cutoff);
    const next = this.window.oldest;
    if (next !== undefined) this.deadline.set(next - cutoff);
    this.onSlotsFreed();
  }
}
