import { hasLink } from '../../src/alarm/link';
import { WORDING, type Wording } from '../../src/alarm/wording';
import type { SettingsTable, TextSetting } from '../../src/sms/settings';
import { isOneOf } from '../../src/sms/words';
import { SETTINGS as SEND } from '../send/settings';

const YEAR_SECONDS = 31_536_000;
const DAY_SECONDS = 86_400;

export const TEMPLATE_NAMES = Object.keys(WORDING.en) as (keyof Wording)[];

/** `{{env.NAME}}` in a template. */
export const VARIABLE = /\{\{\s*env\.([^{}\s]+)\s*\}\}/g;

/** A blank template is the language's own. */
const TEMPLATE = { type: 'text', default: '', multiline: true, advanced: true } as const satisfies TextSetting;
const TEMPLATES = Object.fromEntries(TEMPLATE_NAMES.map((name) => [name, TEMPLATE]));

export const SETTINGS = {
  provider: SEND.provider,
  fallback: SEND.fallback,
  fallback2: SEND.fallback2,
  team: { type: 'node', default: '', nodeType: 'sms-team' },
  /** Rows of `{ to, waitSeconds, when, via }`, which `readSteps` reads. */
  steps: { type: 'list', default: '' },
  rounds: { type: 'number', default: 1, min: 1, max: 1000, integer: true },
  text: SEND.text,
  textType: SEND.textType,
  transliterate: SEND.transliterate,
  key: { type: 'text', default: 'topic' },
  keyType: SEND.textType,
  severity: { type: 'choice', default: 'critical', choices: ['critical', 'warning'], advanced: true },
  remindSeconds: { type: 'number', default: 0, min: 0, max: YEAR_SECONDS, advanced: true },
  clearDelaySeconds: { type: 'number', default: 0, min: 0, max: YEAR_SECONDS, advanced: true },
  offClears: { type: 'boolean', default: false, advanced: true },
  delaySeconds: { type: 'number', default: 0, min: 0, max: YEAR_SECONDS, advanced: true },
  groupSeconds: { type: 'number', default: 60, min: 0, max: DAY_SECONDS, advanced: true },
  rearmSeconds: { type: 'number', default: 3600, min: 0, max: YEAR_SECONDS, advanced: true },
  failoverSeconds: { type: 'number', default: 0, min: 0, max: DAY_SECONDS, advanced: true },
  chatterSeconds: { type: 'number', default: 0, min: 0, max: DAY_SECONDS, advanced: true },
  ackWords: { type: 'list', default: 'OK, ACK, YES, SI, VALE', advanced: true },
  declineWords: { type: 'list', default: '', advanced: true },
  silenceWords: { type: 'list', default: '', advanced: true },
  firstCode: { type: 'number', default: 1, min: 1, max: 999_999, integer: true, advanced: true },
  needCode: { type: 'boolean', default: false, advanced: true },
  confirmTaken: { type: 'boolean', default: false, advanced: true },
  tellOthers: { type: 'boolean', default: true, advanced: true },
  tellCleared: { type: 'boolean', default: true, advanced: true },
  language: { type: 'choice', default: 'en', choices: ['en', 'es'], advanced: true },
  ...(TEMPLATES as Record<keyof Wording, typeof TEMPLATE>),
} as const satisfies SettingsTable;

/** What a new node saves. The table's defaults are for a saved node that lacks the property, and so never change. */
export const NEW_NODE = {
  failoverSeconds: 10,
  chatterSeconds: 600,
  declineWords: 'NO, PASS, PASO',
  confirmTaken: true,
  silenceWords: 'MUTE, SILENCIAR',
  offClears: true,
} as const satisfies Partial<Record<keyof typeof SETTINGS, unknown>>;

/** A list of nothing but commas would leave no way to take an alarm. */
export function acceptedWords(ackWords: string[]): string[] {
  return ackWords.length > 0 ? ackWords : SETTINGS.ackWords.default.split(', ');
}

/** The words of the second list that are in the first too, compared as replies are. */
export function wordsInBoth(first: string[], second: string[]): string[] {
  return second.filter((word) => isOneOf(word, first));
}

/** The node's own templates, and the language's for those that are blank. */
export function wordingOf(language: keyof typeof WORDING, own: Readonly<Record<string, unknown>>): Wording {
  const templates = TEMPLATE_NAMES.map((name) => [name, own[name] || WORDING[language][name]]);
  const wording = Object.fromEntries(templates) as Wording;
  // Whoever wants a link for one alarm wants it all the more in a flood.
  if (hasLink(wording.alertText) && !own.alertGroupText) wording.alertGroupText += '\n{{link}}';
  return wording;
}
