import type { Status } from '../sms/status';

/** The payload of the status-decode node. */
export interface Decoded {
  status: Status;
  final: boolean;
  code?: string | number;
  name: string;
  description: string;
  /** What to do about it. */
  action?: string;
  permanent?: boolean;
}

/** One provider's vocabulary. Its functions give undefined for what they do not know, and never throw. */
export interface CodeTable {
  /** The status-decode node's `table` value. */
  name: string;
  /** Looks up a number, a hex string such as `0x58`, or a name in any letter case. */
  byCode(code: string | number): Decoded | undefined;
  /** Reads a whole report or answer (text or object) that is recognisably this provider's, even with an unknown code. */
  byReport(report: unknown): Decoded | undefined;
}
