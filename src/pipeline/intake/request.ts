import type { Failure, SmsError } from '../../message/errors';
import type { SmsRecord } from '../../message/record';
import type { FlowMessage } from '../common/flow-message';

/** One flow message, with what the send node's typed inputs made of it. */
export interface SendRequest {
  msg: FlowMessage;
  /** Present when the node names the recipients, even if that gave nothing. */
  to?: { value: unknown };
  /** Absent when the text is `msg.payload`. It is called once per row, with that row as the payload. */
  text?: (payload: unknown) => unknown;
  /** A typed input could not be evaluated. */
  error?: SmsError;
}

/** How the taking in of one flow message went. */
export interface InputCallbacks {
  /** A message that the store would not take. It is the only outcome that cannot go through the store. */
  unstored(sms: SmsRecord): void;
  /** Every recipient's message is on disk or was `unstored`; or, with an error, the input could not be read. */
  done(error?: Failure): void;
}
