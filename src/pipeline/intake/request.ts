import type { Failure, SmsError } from '../../message/errors';
import type { Path } from '../../message/path';
import type { SmsRecord } from '../../message/record';
import type { FlowMessage } from '../common/flow-message';

/** Evaluates a typed input with a row as the payload. It may give a promise, and gives an `SmsError` if it fails. */
export type RowReader = (payload: unknown) => unknown;

/** What one of a send node's typed inputs reads from a flow message. */
export interface Source {
  /** The property, if its value is that and nothing more. */
  path?: Path;
  /** The columns that it reads from each row of a list. */
  columns: readonly string[];
  /** The values without which it would leave a blank. */
  needs: readonly Path[];
  /** It is the same for every message. */
  isFixed?: boolean;
}

/** One flow message, with what the send node's typed inputs made of it. */
export interface SendRequest {
  msg: FlowMessage;
  /** Present when the node names the recipients, even if that gave nothing. */
  to?: { value?: unknown; ofRow?: RowReader };
  /** Absent when the text is `msg.payload`. It is called once per row, with that row as the payload. */
  text?: RowReader;
  sources?: { to?: Source; text?: Source };
  /** A typed input could not be evaluated. */
  error?: SmsError;
}

/** How the taking in of one flow message went. */
export interface InputCallbacks {
  /** A message that the store would not take. It is the only outcome that cannot go through the store. */
  unstored(sms: SmsRecord, msg: FlowMessage): void;
  /** Every recipient's message is on disk or was `unstored`; or, with an error, the input could not be read. */
  done(error?: Failure): void;
}
