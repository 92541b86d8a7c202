import { bareFrame, commandOf, sequenceOf } from '../wire/frames';
import { type Pdu, readPdu } from '../wire/pdu';
import { COMMAND, RESPONSE, STATUS } from '../wire/protocol';
import { Latch } from './waiting';

export interface RequestHandler {
  /** Sees every request but keep-alives. */
  observe(pdu: Pdu): void;
  /** Takes a deliver_sm or data_sm, and gives the status to answer with. Does not reject. */
  deliver(pdu: Pdu): Promise<number>;
}

/** Past this, a server that has no window of its own is asked to try later, so that memory stays bounded. */
const MOST_UNACKNOWLEDGED = 20_000;

/** The connection answers an unbind itself, and the other two have no response. */
const KNOWN_REQUESTS: number[] = [COMMAND.unbind, COMMAND.alertNotification, COMMAND.outbind];

/** Answers the server's requests on one connection. */
export class Responder {
  private unacknowledged = 0;
  private readonly acknowledged = new Latch();

  constructor(
    private readonly handler: RequestHandler,
    private readonly write: (frame: Buffer) => void,
    /** While false, deliveries are left unanswered, and so the server keeps them. */
    private taking: boolean,
  ) {}

  answer(frame: Buffer): void {
    const command = commandOf(frame);
    const sequence = sequenceOf(frame);
    if (command === COMMAND.enquireLink) return this.write(bareFrame(RESPONSE + command, STATUS.ok, sequence));

    const pdu = readPdu(frame);
    if (command === COMMAND.deliverSm || command === COMMAND.dataSm) return this.take(pdu);
    this.handler.observe(pdu);
    if (!KNOWN_REQUESTS.includes(command)) this.write(bareFrame(RESPONSE, STATUS.unknownCommand, sequence));
  }

  /** Takes no more deliveries, and waits for those taken to be acknowledged. The server keeps the rest. */
  async finish(withinMs: number): Promise<void> {
    this.taking = false;
    if (this.unacknowledged > 0) await this.acknowledged.within(withinMs);
  }

  /** The socket is gone, so there is nothing left to wait for. */
  abandon(): void {
    this.acknowledged.open();
  }

  private take(pdu: Pdu): void {
    if (!this.taking) return;
    const respond = (status: number): void => this.write(bareFrame(RESPONSE + pdu.commandId, status, pdu.sequence, 1));
    if (this.unacknowledged >= MOST_UNACKNOWLEDGED) return respond(STATUS.tryLater);
    this.unacknowledged++;
    this.handler.observe(pdu);
    void this.handler.deliver(pdu).then((status) => {
      respond(status);
      if (--this.unacknowledged === 0 && !this.taking) this.acknowledged.open();
    });
  }
}
