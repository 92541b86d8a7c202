import type { Failure } from '../common/errors';
import type { Charset } from './charset';
import type { Accepted } from './outcome';
import type { ClickDetails, Price } from './record';
import type { Shifts } from './shifts';
import type { Status } from './status';

/** What a provider tells us, in one shape whether it came by webhook, polling or SMPP. All of it must survive JSON. */
export type ProviderEvent = Report | Click | Inbound | InboundPart;

/** How an event names the message it is about. Give every id there is. */
export interface MessageKeys {
  /** Our own id, where the provider echoes it. It need not be one of ours. */
  id?: string;
  providerId?: string;
  /** Other ids in the same event. Like `providerId`, they are compared without regard to case or leading zeros. */
  aliases?: string[];
  /** The id in the other number base. The store learns which base the account uses. */
  guesses?: string[];
  /** The recipient: `+` and digits where it is known to be international. */
  to?: string;
}

export interface Report extends MessageKeys {
  type: 'report';
  status: Exclude<Status, 'queued'>;
  /** With a failed status; also with `pending`, for a temporary failure. Code `duplicate` never ends a resend. */
  error?: Failure;
  from?: string;
  /** Parts billed. */
  parts?: number;
  /** For the whole message. */
  price?: Price;
  /** ISO 8601 in UTC. Leave it out when the provider's time zone is unknown. */
  doneAt?: string;
  /** Likewise. It is shown only for a message that was not sent from here. */
  sentAt?: string;
  raw?: unknown;
  /** It was found by recipient and text, so it does not count if its `providerId` is another message's. */
  inferred?: true;
  /** The answer to a send that came after its time-out. Such a report has our `id` and the status `accepted`. */
  acceptedAs?: Pick<Accepted, 'ids' | 'oneReport' | 'noReport' | 'parts'>;
  /** What to emit if no message matches, in place of an unmatched report: for text that only looks like a receipt. */
  otherwise?: Inbound;
}

export interface Click extends MessageKeys {
  type: 'click';
  click: ClickDetails;
  raw?: unknown;
}

export interface Inbound {
  type: 'inbound';
  /** The same on every repeat of this message, and on no other. Without it repeats cannot be dropped. */
  key?: string;
  from: string;
  to?: string;
  text: string;
  /** Set when `text` is bytes in hex. */
  encoding?: 'binary';
  /** Both default to a cut after the first word. */
  keyword?: string;
  cleanText?: string;
  /** ISO 8601 in UTC; the time of arrival when absent. */
  receivedAt?: string;
  parts?: number;
  incomplete?: boolean;
  /** The provider marks it as a machine's notice, so it is emitted but answers nothing. */
  automatic?: true;
  raw?: unknown;
}

/** One part of a long inbound message. It stays bytes, since senders cut characters in two. */
export interface InboundPart {
  type: 'part';
  from: string;
  to?: string;
  reference: number;
  total: number;
  /** From 1. */
  number: number;
  charset: Charset;
  shifts?: Shifts;
  /** The user data in hex: no header, septets unpacked. */
  hex: string;
  raw?: unknown;
}
