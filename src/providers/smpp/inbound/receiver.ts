import { messageOf } from '../../../common/errors';
import type { Accepted } from '../../../sms/outcome';
import type { AdapterContext, Outbound } from '../../adapter';
import type { Receipt } from '../codes/receipt';
import type { SmppSettings } from '../definition';
import { Listeners } from '../link/listeners';
import type { RequestHandler } from '../link/responder';
import type { Pdu } from '../wire/pdu';
import { STATUS } from '../wire/protocol';
import { isReceipt, messageOfPdu, receiptOf, reportOf } from './events';
import { plainPdu } from './plain-pdu';

/** Takes the receipts that are not about messages. */
export interface ReceiptClaimant {
  readonly busy: boolean;
  claim(pdu: Pdu, receipt: Receipt): Promise<boolean>;
}

/** Hands what the server delivers, on any bind, to the pipeline. */
export class Receiver implements RequestHandler {
  readonly pduListeners: Listeners<Record<string, unknown>>;
  claimant?: ReceiptClaimant;
  private storeFailing = false;

  constructor(
    private readonly settings: SmppSettings,
    private readonly context: Pick<AdapterContext, 'receive' | 'warn' | 'redact'>,
  ) {
    this.pduListeners = new Listeners((text) => context.warn(text));
  }

  observe(pdu: Pdu): void {
    this.pduListeners.emit(() => this.context.redact(plainPdu(pdu, this.settings)));
  }

  /** Passes on the acceptance of a message whose response came after the time-out. */
  acceptLate({ id, to }: Outbound, { kind: _kind, ...acceptedAs }: Accepted): void {
    this.context.receive([{ type: 'report', id, to, status: 'accepted', acceptedAs }]).catch((error) => {
      this.context.warn(`The SMSC accepted message ${id} late, and it may be sent again: ${messageOf(error)}`);
    });
  }

  async deliver(pdu: Pdu): Promise<number> {
    if (!pdu.complete) {
      const from = pdu.fields.source_addr ? ` from ${JSON.stringify(pdu.fields.source_addr.slice(0, 20))}` : '';
      this.context.warn(`Refused a ${pdu.command}${from} that ends before its fields do. Tell the provider.`);
      return STATUS.neverAcceptable;
    }
    try {
      const receipt = isReceipt(pdu) ? receiptOf(pdu, this.settings) : undefined;
      if (receipt && this.claimant?.busy && (await this.claimant.claim(pdu, receipt))) return STATUS.ok;
      const event = receipt ? reportOf(pdu, receipt, this.settings) : messageOfPdu(pdu, this.settings);
      await this.context.receive([event]);
      this.storeFailing = false;
      return STATUS.ok;
    } catch (error) {
      if (!this.storeFailing) this.context.warn(`The SMSC is asked to deliver again later: ${messageOf(error)}`);
      this.storeFailing = true;
      return STATUS.tryLater;
    }
  }
}
