import { sameNumber } from '../sms/phone';
import type { Status } from '../sms/status';
import { laneOf } from './lane';
import type { Message } from './message';
import { refOf } from './parts';

/** Which messages a person means. What is absent admits all. */
export interface Filter {
  /** A send or alarm node's id. */
  node?: string;
  /** A provider node's id, and the lanes that wait for it before any other. */
  provider?: { id: string; lanes: number[] };
  /** An id, a provider's id, a number, or part of the text. */
  search?: string;
  status?: Status;
  /** Milliseconds since 1970, the second excluded. A message that was never sent counts from when it came in. */
  sentSince?: number;
  sentUntil?: number;
  /** Leaves out the alarms' texts. */
  sparesAlarms?: boolean;
}

/** The digits of a search that is written like a phone number, without a trunk or international zero. */
export function digitsOf(search: string): string | undefined {
  return /^[\d\s()+./-]+$/.test(search) ? search.replace(/\D/g, '').replace(/^0+/, '') || undefined : undefined;
}

export function matcherOf({
  node,
  provider,
  search = '',
  status,
  sentSince = 0,
  sentUntil = Infinity,
  sparesAlarms,
}: Filter): (message: Message) => boolean {
  const words = search.trim().toLowerCase();
  const digits = digitsOf(words);
  const hasProvider = ({ body, state, isWaiting }: Message): boolean =>
    !provider ||
    (isWaiting ? provider.lanes.includes(laneOf(body, state).id) : (state.via?.id ?? body.route[0]) === provider.id);
  const hasWords = ({ body, providerIds }: Message): boolean =>
    words === '' ||
    body.id === words ||
    providerIds.some((id) => refOf(id) === refOf(words)) ||
    (digits !== undefined && (body.to.includes(digits) || sameNumber(body.to, digits))) ||
    `${body.text}\n${body.to}\n${JSON.stringify(body.options?.ref ?? '')}`.toLowerCase().includes(words);
  return (message) => {
    const { body, state } = message;
    const time = state.sentAt ?? body.queuedAt;
    const isInPeriod = time >= sentSince && time < sentUntil;
    return (
      isInPeriod &&
      !(sparesAlarms && body.alarm) &&
      (!node || body.node === node) &&
      (!status || state.status === status) &&
      hasProvider(message) &&
      hasWords(message)
    );
  };
}
