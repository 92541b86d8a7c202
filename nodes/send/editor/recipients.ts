import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { messageOf } from '../../../src/message/errors';
import { readNumber, splitRecipients, tryNumber } from '../../../src/message/phone';
import { isBlank, isEnvReference } from '../../../src/message/settings';
import { asText } from '../../editor/controls';
import { note, type Tone } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';
import { typeOf } from './typed-inputs';

const SHOWN = 5;

/** A number in no numbering plan is sent, as machine-to-machine ranges need, but is more often a slip. */
function placeOf(t: Translate, number: string): [Tone, string] {
  if (!number.startsWith('+')) return ['good', t('recipients.shortCode')];
  const parsed = parsePhoneNumberFromString(number);
  if (!parsed?.country || !parsed.isPossible()) return ['warning', t('recipients.unlisted')];
  return ['good', new Intl.DisplayNames(RED.i18n.lang(), { type: 'region' }).of(parsed.country) ?? parsed.country];
}

/** The runtime's message is English, so the cause is worked out again for the catalogue. */
function causeOf(typed: string, country: string): string {
  if (/^\+?[\d.,]+e\+?\d+$/i.test(typed)) return 'scientific';
  if (/\p{L}/u.test(typed.replace(/^(tel|sms):/i, '')) || !/\p{Nd}/u.test(typed)) return 'notNumber';
  if (/^\D*(\+|00)/.test(typed)) return 'length';
  return country ? 'notNational' : 'noCountry';
}

function lineFor(t: Translate, typed: string, country: string, seen: Set<string>): JQuery {
  if (isEnvReference(country) && !tryNumber(typed)) return note('info', t('recipients.byCountry', { typed, country }));
  try {
    const number = readNumber(typed, country);
    if (seen.has(number)) return note('info', t('recipients.repeat', { typed }));
    seen.add(number);
    const [tone, place] = placeOf(t, number);
    return note(tone, `${typed === number ? '' : `${typed} → `}${number} · ${place}`);
  } catch (error) {
    const cause = t(`recipients.${causeOf(typed, country)}`, { country: country.toUpperCase() });
    return note('bad', `${typed}: ${cause}`).attr('title', messageOf(error));
  }
}

function describe(t: Translate, values: Values): JQuery[] {
  if (isBlank(values.to) || isEnvReference(values.to) || !['str', 'num'].includes(typeOf('to', values))) return [];
  const route = [values.provider, values.fallback, values.fallback2];
  const country = route.map((id) => asText(RED.nodes.node(asText(id))?.country).trim()).find(Boolean) ?? '';
  const seen = new Set<string>();
  const lines = splitRecipients(values.to).map((typed) => lineFor(t, asText(typed), country, seen));
  if (lines.length <= SHOWN) return lines;
  const badFirst = lines.toSorted((a, b) => Number(b.is('.sms-bad')) - Number(a.is('.sms-bad')));
  return [...badFirst.slice(0, SHOWN - 1), note('info', t('recipients.more', { count: lines.length - SHOWN + 1 }))];
}

/** Shows how each typed number will be read, with the first country that a chosen provider has. */
export function previewRecipients(form: Form): void {
  const list = form.root.find('.sms-recipients');
  form.onChange((values) => list.empty().append(describe(form.t, values)));
}
