import { objectOf } from '../../common/values';
import type { Content } from './content';

/** How gateways say that something is wrong, for an answer whose shape the settings do not describe. */

const ERROR_WORDS =
  /(?<![a-z])(err|errors?|fail(ed|ure)?|invalid|incorrect|wrong|bad|denied|refused|rejected|forbidden|unauthori[sz]ed|unauthenticated|not (authori[sz]ed|authenticated|allowed|valid|found)|unknown (user|account|key)|ko|nok)(?![a-z])/i;
const NO_ERROR =
  /\b(no|0|without) errors?\b|\b(err|errors?|failed)[ _]?(code)?\s*[:=]\s*(0+|false|none|null|(?=&|$))(?![\w.])/gi;
const ERROR_FIELD = /^(err|errors?|fault|exception)[_-]?(code|id|message|msg|text|description)?$/i;
const SUCCESS_FIELD = /^(ok|success|authenticated|valid)$/i;
const VERDICT_FIELD = /^(status|result|response|code|message|msg|detail|description|reason)[_-]?(code|text|message)?$/i;
const NOTHING_WRONG = /^(0*|false|null|none|ok|success|no errors?)$/i;
const DEEPEST = 3;
const LONGEST_TEXT = 2000;

export function showsError({ document, root, text }: Content): boolean {
  if (document === undefined) return hasErrorWords(text);
  // A longer list holds records, such as old messages, whose failures are not the request's.
  const answer = Array.isArray(document) && document.length === 1 ? document[0] : document;
  return isErrorField(root && ERROR_FIELD.test(root) ? root : 'response', answer, 0);
}

export function hasErrorWords(text: string): boolean {
  return ERROR_WORDS.test(text.slice(0, LONGEST_TEXT).replace(NO_ERROR, ''));
}

function isErrorField(name: string, value: unknown, depth: number): boolean {
  if (ERROR_FIELD.test(name)) return holdsSomething(value, depth);
  if (typeof value === 'object') {
    if (Array.isArray(value) || depth >= DEEPEST) return false;
    return Object.entries(objectOf(value)).some(([key, member]) => isErrorField(key, member, depth + 1));
  }
  const text = String(value);
  if (SUCCESS_FIELD.test(name)) return /^(false|0)$/i.test(text);
  return VERDICT_FIELD.test(name) && (/^(false|40[13])$/i.test(text) || hasErrorWords(text));
}

function holdsSomething(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return !NOTHING_WRONG.test(String(value).trim());
  return depth > DEEPEST || Object.values(value).some((member) => holdsSomething(member, depth + 1));
}
