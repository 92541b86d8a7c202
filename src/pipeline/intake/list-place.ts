import { isPlainObject } from '../../common/values';
import type { SmsRecord } from '../../sms/record';
import type { FlowMessage } from '../api';

/**
 * A message that left a send node stands for one recipient, even where it still holds its whole list. Fed to another
 * send node, it must not go to everybody again, nor cost a reading of the whole list.
 */

export type ListPlace = NonNullable<SmsRecord['list']>;

/** A shorter list is read anew each time. */
const SHORTEST_REMEMBERED = 100;

export function placeOf({ sms }: FlowMessage): ListPlace | undefined {
  return isPlainObject(sms) && isPlainObject(sms.list) ? (sms.list as ListPlace) : undefined;
}

/** A fingerprint of a list of recipients, by which a later send node knows it again. FNV-1a, as it need only be quick. */
export function fingerprintOf(recipients: readonly { to: unknown }[]): string {
  let hash = 0x811c9dc5;
  for (const { to } of recipients) {
    const text = typeof to === 'string' || typeof to === 'number' ? `${to},` : ',';
    for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return `${recipients.length}-${(hash >>> 0).toString(36)}`;
}

interface Memory {
  source: unknown;
  /** The list's id and length. A flow may fill the same array anew. */
  version: string;
  answers: Map<unknown, unknown>;
}

const ofArrays = new WeakMap<object, Memory>();
/** Text cannot be a weak key, so only the latest few are kept. */
const ofTexts: Memory[] = [];
const TEXTS_REMEMBERED = 4;

function memoryOf(source: string | unknown[] | Uint8Array, { id }: ListPlace): Memory {
  const version = `${id} ${source.length}`;
  const known = typeof source === 'string' ? ofTexts.find((memory) => memory.source === source) : ofArrays.get(source);
  if (known?.version === version) return known;
  const memory = Object.assign(known ?? { source }, { version, answers: new Map() });
  if (typeof source !== 'string') ofArrays.set(source, memory);
  else if (!known) ofTexts.push(memory);
  if (ofTexts.length > TEXTS_REMEMBERED) ofTexts.shift();
  return memory;
}

/** Answers a question about a long list once for all the messages that share it. */
export function askOnce<Answer>(source: unknown, place: ListPlace, question: unknown, ask: () => Answer): Answer {
  const isLongText = typeof source === 'string' && source.length >= SHORTEST_REMEMBERED;
  const isList = isLongText || Array.isArray(source) || source instanceof Uint8Array;
  // A fingerprint starts with the number of recipients.
  if (!isList || parseInt(place.id) < SHORTEST_REMEMBERED) return ask();
  const { answers } = memoryOf(source, place);
  if (!answers.has(question)) answers.set(question, ask());
  return answers.get(question) as Answer;
}
