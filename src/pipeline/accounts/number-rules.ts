import type { Clock } from '../../common/clock';
import type { Log } from '../../common/log';
import { compact } from '../../common/values';
import type { CommonSettings } from '../../providers/definition';
import type { NumberRules } from '../../sms/phone';

const GUESSES_LOGGED = 10;
const QUIET_MS = 3_600_000;

type Providers = readonly { settings: CommonSettings }[];

export function countriesOf(accounts: Providers): string[] {
  return [...new Set(accounts.flatMap(({ settings }) => settings.country || []))];
}

/** How numbers are read for these providers, in order of preference. The first that has a country decides. */
export function numberRulesOf(accounts: Providers): Omit<NumberRules, 'onGuess'> & { country: string } {
  const [country = '', ...others] = countriesOf(accounts);
  const { foreignNumbers, prefixes = [] } =
    accounts.find(({ settings }) => settings.country === country)?.settings ?? {};
  const guesses = foreignNumbers !== 'plus';
  return compact({
    country,
    otherCountries: others.length > 0 ? others : undefined,
    // A provider that serves only some prefixes does not say where the other recipients are.
    prefersFirst: (others.length > 0 && guesses && prefixes.length === 0) || undefined,
    foreignNumbers: guesses ? undefined : foreignNumbers,
  });
}

/** Warns of each guess once, and of only a few in an hour, since a list may bring thousands. */
export function guessLogger(log: Log, clock: Pick<Clock, 'elapsed'>): (warning: string) => void {
  const logged = new Set<string>();
  let since = clock.elapsed();
  return (warning) => {
    if (clock.elapsed() - since > QUIET_MS) logged.clear();
    if (logged.size === 0) since = clock.elapsed();
    if (logged.size >= GUESSES_LOGGED || logged.has(warning)) return;
    logged.add(warning);
    log.warn(logged.size < GUESSES_LOGGED ? warning : `${warning} Further guesses in this hour are not logged.`);
  };
}
