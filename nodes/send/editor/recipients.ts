import { messageOf } from '../../../src/common/errors';
import { numberingPlans } from '../../../src/sms/numbering-plans';
import { readNumber, splitRecipients, tryNumber } from '../../../src/sms/phone';
import { isBlank, isEnvReference } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import { note, type Tone } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';
import { TO, typedProblem, typeOf } from './typed-inputs';

const SHOWN = 5;

/** A number in no numbering plan is sent, as machine-to-machine ranges need, but is more often a slip. */
function placeOf(t: Translate, number: string): [Tone, string] {
  if (!number.startsWith('+')) return ['good', t('recipients.shortCode')];
  const parsed = numberingPlans().parsePhoneNumberFromString(number);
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

/** `country` is undefined when it is known only at deploy. */
function dependsOnCountry(typed: string, country: string | undefined): boolean {
  return country === undefined && !tryNumber(typed) && causeOf(typed, '') === 'noCountry';
}

export function mayBeNumber(typed: string, country: string | undefined): boolean {
  return tryNumber(typed, country) !== undefined || dependsOnCountry(typed, country);
}

function lineFor(t: Translate, typed: string, given: string | undefined, seen: Set<string>): JQuery {
  if (dependsOnCountry(typed, given)) return note('info', t('recipients.byCountry', { typed }));
  const country = given ?? '';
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

/** The numbers of a To that is the same for every message; undefined for any other. */
function fixedRecipients(values: Values): string[] | undefined {
  const to = asText(values.to);
  const type = typeOf(TO, values);
  if (isBlank(to) || isEnvReference(values.to)) return undefined;
  if (type === 'json') return splitRecipients(JSON.parse(to)).map(asText);
  return type === 'num' || (type === 'str' && !to.includes('{{')) ? splitRecipients(to).map(asText) : undefined;
}

/** The first country that a chosen provider has; undefined if that is known only at deploy. */
export function countryOf({ provider, fallback, fallback2 }: Values): string | undefined {
  for (const id of [provider, fallback, fallback2].map(asText).filter(Boolean)) {
    const node = RED.nodes.node(id);
    if (!node || isEnvReference(node.country)) return undefined;
    if (!isBlank(node.country)) return asText(node.country).trim();
  }
  return '';
}

/** A fixed number that cannot be read would fail with every message. */
export function recipientsProblem(t: Translate, values: Values): string | undefined {
  const country = countryOf(values);
  const numbers = fixedRecipients(values);
  if (numbers?.length === 0) return t('problem.recipient', { typed: asText(values.to) });
  const typed = numbers?.find((number) => !mayBeNumber(number, country));
  return typed === undefined ? undefined : t('problem.recipient', { typed });
}

function describe(t: Translate, values: Values): JQuery[] {
  if (typedProblem(TO, values)) return [];
  const country = countryOf(values);
  const seen = new Set<string>();
  const lines = (fixedRecipients(values) ?? []).map((typed) => lineFor(t, typed, country, seen));
  if (lines.length <= SHOWN) return lines;
  const badFirst = lines.toSorted((a, b) => Number(b.is('.sms-bad')) - Number(a.is('.sms-bad')));
  return [...badFirst.slice(0, SHOWN - 1), note('info', t('recipients.more', { count: lines.length - SHOWN + 1 }))];
}

/** Shows how each typed number will be read, with the first country that a chosen provider has. */
export function previewRecipients(form: Form): void {
  const list = form.root.find('.sms-recipients');
  form.onChange((values) => list.empty().append(describe(form.t, values)));
}
