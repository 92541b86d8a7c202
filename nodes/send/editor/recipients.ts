import { messageOf } from '../../../src/common/errors';
import { numberingPlans } from '../../../src/sms/numbering-plans';
import { NumberError, readNumber, splitRecipients, tryNumber, typedDigits } from '../../../src/sms/phone';
import { type NumberSettings, type ProviderRules, rulesOfProviders } from '../../../src/sms/provider-rules';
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

/** `rules` is undefined when they are known only at deploy. */
function dependsOnCountry(typed: string, rules: ProviderRules | undefined): boolean {
  return rules === undefined && !tryNumber(typed) && /^(?!00)\d{7,15}$/.test(typedDigits(typed) ?? '');
}

export function mayBeNumber(typed: string, rules: ProviderRules | undefined): boolean {
  return tryNumber(typed, rules) !== undefined || dependsOnCountry(typed, rules);
}

function lineFor(t: Translate, typed: string, rules: ProviderRules | undefined, seen: Set<string>): JQuery {
  if (dependsOnCountry(typed, rules)) return note('info', t('recipients.byCountry', { typed }));
  try {
    let isGuess = false;
    const number = readNumber(typed, { ...rules, onGuess: () => (isGuess = true) });
    if (seen.has(number)) return note('info', t('recipients.repeat', { typed }));
    seen.add(number);
    const [tone, place] = placeOf(t, number);
    const line = `${typed === number ? '' : `${typed} → `}${number} · ${place}`;
    return isGuess ? note('warning', `${line} · ${t('recipients.guess')}`) : note(tone, line);
  } catch (error) {
    const country = [rules?.country, ...(rules?.otherCountries ?? [])].join(', ');
    const problem = error instanceof NumberError ? error.problem : 'notNumber';
    const cause = t(`recipients.${problem === 'needsPlus' ? 'notNational' : problem}`, { country });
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

/** How the chosen providers have numbers read; undefined if that is known only at deploy. */
export function rulesOf({ provider, fallback, fallback2 }: Values): ProviderRules | undefined {
  const providers: NumberSettings[] = [];
  for (const id of [provider, fallback, fallback2].map(asText).filter(Boolean)) {
    const node = RED.nodes.node(id);
    if (!node || isEnvReference(node.country)) return undefined;
    providers.push({
      country: asText(node.country).trim().toUpperCase(),
      foreignNumbers: node.foreignNumbers === 'plus' ? 'plus' : 'guess',
      prefixes: splitRecipients(node.prefixes).map(asText),
    });
  }
  return rulesOfProviders(providers);
}

/** A fixed number that cannot be read would fail with every message. */
export function recipientsProblem(t: Translate, values: Values): string | undefined {
  const rules = rulesOf(values);
  const numbers = fixedRecipients(values);
  if (numbers?.length === 0) return t('problem.recipient', { typed: asText(values.to) });
  const typed = numbers?.find((number) => !mayBeNumber(number, rules));
  return typed === undefined ? undefined : t('problem.recipient', { typed });
}

function describe(t: Translate, values: Values): JQuery[] {
  if (typedProblem(TO, values)) return [];
  const rules = rulesOf(values);
  const seen = new Set<string>();
  const lines = (fixedRecipients(values) ?? []).map((typed) => lineFor(t, typed, rules, seen));
  if (lines.length <= SHOWN) return lines;
  const badFirst = lines.toSorted((a, b) => Number(b.is('.sms-bad')) - Number(a.is('.sms-bad')));
  return [...badFirst.slice(0, SHOWN - 1), note('info', t('recipients.more', { count: lines.length - SHOWN + 1 }))];
}

/** Shows how each typed number will be read, by the chosen providers' rules. */
export function previewRecipients(form: Form): void {
  const list = form.root.find('.sms-recipients');
  form.onChange((values) => list.empty().append(describe(form.t, values)));
}
