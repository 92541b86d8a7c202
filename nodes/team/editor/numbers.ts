import type { Person } from '../../../src/alarm/record';
import { isCountry, isSlip, NumberError, readNumber, sameNumber, typedDigits } from '../../../src/sms/phone';
import { isEnvReference } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import type { Translate } from '../../editor/texts';

/** The countries that an alarm node may read the team's numbers in. None, if one is known only at deploy. */
function providerCountries(): string[] {
  const countries: string[] = [];
  RED.nodes.eachConfig((node) => {
    if (node.type === 'sms-provider') countries.push(asText(node.country).trim());
  });
  return countries.some(isEnvReference) ? [] : countries.filter(isCountry);
}

type Verdict = { number: string } | { problem: 'phone' | 'digits' };

function judge(typed: string, country: string): Verdict {
  let isGuess = false;
  try {
    const number = readNumber(typed, { country, onGuess: () => (isGuess = country !== '') });
    return isGuess || isSlip(number) ? { problem: 'digits' } : { number };
  } catch (error) {
    const problem = error instanceof NumberError ? error.problem : 'notNumber';
    // The provider may get its country later, and the alarm node says so if it does not.
    if (problem === 'noCountry') return { number: typedDigits(typed) ?? typed };
    return { problem: problem === 'notNumber' || problem === 'scientific' ? 'phone' : 'digits' };
  }
}

/** The first number that would reach nobody, a stranger, or somebody who is already in the team. */
export function numbersProblem(t: Translate, people: Person[]): string | undefined {
  const [country = '', ...others] = providerCountries();
  const seen: Person[] = [];
  // Somebody who has only an address is reached by the flow.
  const texted = people.filter(({ number, address }) => !isEnvReference(number) && (number || !address));
  for (const { name, number: typed } of texted) {
    const verdict = others.map((other) => judge(typed, other)).reduce(better, judge(typed, country));
    if ('problem' in verdict) return t(`problem.${verdict.problem}`, { value: name });
    const twin = seen.find(({ number }) => sameNumber(number, verdict.number));
    if (twin) return t('problem.sameNumber', { value: name, other: twin.name });
    seen.push({ name, number: verdict.number });
  }
  return undefined;
}

const better = (first: Verdict, second: Verdict): Verdict => ('number' in first ? first : second);
