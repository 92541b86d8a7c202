import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { type Failure, failure } from '../../../common/errors';
import { bindFailureOf, refusalOf } from '../codes/statuses';
import type { SmppSettings } from '../definition';
import { bareFrame, commandOf, FrameReader, readCString, sequenceOf, statusOf } from '../wire/frames';
import { COMMAND, HEADER_LENGTH, LAST_SEQUENCE, RESPONSE, STATUS } from '../wire/protocol';
import { BIND_SEQUENCE, bindFrame, type Role } from './bind';
import { KeepAlive } from './keep-alive';
import { type RequestHandler, Responder } from './responder';
import { openSocket, type Server, socketFailure } from './socket';
import { Latch, Timeout } from './waiting';
import { type Answer, type OnAnswers, Window } from './window';
import { WindowClock } from './window-clock';

/** The requests that take a slot of the window. */
const WINDOWED: number[] = [COMMAND.submitSm, COMMAND.querySm, COMMAND.cancelSm];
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
  /** The socket was opened, so a failure to bind is the server's doing. */
  reached = false;

  private state: 'opening' | 'bound' | 'closing' | 'closed' = 'opening';
  private readonly socket: Socket;
  private readonly responder: Responder;
  private readonly emptied = new Latch();
  private readonly frames = new FrameReader((frame) => this.onFrame(frame));
  private readonly bindDeadline = new Timeout(() => this.onSilence());
  private readonly clock: WindowClock;
  private readonly keepAlive: KeepAlive;
  private output: Buffer[] = [];
  private flushing = false;
  private sequence = BIND_SEQUENCE;
  private used = false;
  private served = false;
  private cause?: Failure;

  constructor(
    readonly server: Server,
    private readonly role: Role,
    private readonly settings: SmppSettings,
    secure: ConnectionOptions | undefined,
    handler: RequestHandler,
  ) {
    const timeoutMs = settings.timeoutSeconds * 1000;
    this.window = new Window(settings.window, settings.rate > 0 ? 1000 / settings.rate : 0);
    this.responder = new Responder(handler, (frame) => this.write(frame), !role.takesNothing);
    const enquire = (): void => this.write(bareFrame(COMMAND.enquireLink, STATUS.ok, this.nextSequence()));
    this.keepAlive = new KeepAlive(timeoutMs, enquire, () => this.onSilence());
    this.clock = new WindowClock(this.window, this.keepAlive, server, settings, () => this.onSlotsFreed());
    this.socket = openSocket(server, settings.localAddress, secure, () => this.onOpen())
      .on('data', (chunk: Buffer) => this.onData(chunk))
      .on('error', (error) => this.destroy(socketFailure(error, server)))
      .on('close', () => this.onClose());
    this.bindDeadline.set(timeoutMs);
  }

  get bound(): boolean {
    return this.state === 'bound';
  }

  /** False when it was given messages and answered none of them as a bound session does. */
  get worked(): boolean {
    return this.served || !this.used;
  }

  /** Sends the frames of one message in order, as slots come free. */
  submit(frames: readonly Buffer[], done: OnAnswers): void {
    this.used = true;
    this.window.add(frames, done);
    if (this.cause) this.window.refuseWaiting(this.cause);
    else this.flushSoon();
  }

  request(frame: Buffer): Promise<Answer> {
    return new Promise((resolve) => this.submit([frame], ([answer]) => resolve(answer as Answer)));
  }

  /** Asks the server whether the bind is alive. Gives the cause if it is not. */
  async probe(): Promise<Failure | undefined> {
    if (this.bound) await this.keepAlive.probe();
    return this.cause;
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
    this.keepAlive.stop();
    this.binding.open(cause);
    this.ending.open(cause);
    this.window.refuseWaiting(cause);
  }

  private destroy(cause: Failure): void {
    if (this.state === 'closed') return;
    this.end('closed', cause);
    this.bindDeadline.clear();
    this.clock.stop();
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
    this.clock.fill(output, this.nextSequence);
    if (output.length > 0) this.socket.write(output.length === 1 ? (output[0] as Buffer) : Buffer.concat(output));
  };

  private onOpen(): void {
    this.reached = true;
    this.write(bindFrame(this.role, this.settings));
  }

  private onData(chunk: Buffer): void {
    this.keepAlive.heard();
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
    } else if (nack || WINDOWED.includes(request)) {
      this.onResponse(frame, status, nack || request === COMMAND.submitSm);
    } else if (request === COMMAND.enquireLink && status === STATUS.notBound) {
      this.onForgotten();
    } else if (request === COMMAND.unbind && this.cause) {
      this.destroy(this.cause);
    }
  }

  private onBindResponse(status: number): void {
    if (status !== STATUS.ok) return this.destroy(bindFailureOf(status, this.server.label));
    this.state = 'bound';
    this.bindDeadline.clear();
    this.keepAlive.start(this.settings.keepAliveSeconds * 1000);
    this.binding.open(undefined);
  }

  private onResponse(frame: Buffer, status: number, toSubmit: boolean): void {
    const id = readCString(frame, HEADER_LENGTH).trim();
    if (!this.window.settle(sequenceOf(frame), { kind: 'answered', status, id, frame }) || !toSubmit) return;
    if (status === STATUS.notBound) return this.onForgotten();
    this.served = true;
    if (status === STATUS.throttled) this.window.refuseWaiting(refusalOf(status, this.settings.profile).error);
  }

  private onForgotten(): void {
    void this.close(this.trouble('has forgotten the bind. It is being made again.'));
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
}
