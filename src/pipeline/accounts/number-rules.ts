import type { Clock } from '../../common/clock';
import type { Log } from '../../common/log';
import type { CommonSettings } from '../../providers/definition';
import { type ProviderRules, rulesOfProviders } from '../../sms/provider-rules';

const GUESSES_LOGGED = 10;
const QUIET_MS = 3_600_000;

type Providers = readonly { settings: CommonSettings }[];

export function countriesOf(accounts: Providers): string[] {
  return [...new Set(accounts.flatMap(({ settings }) => settings.country || []))];
}

export function numberRulesOf(accounts: Providers): ProviderRules {
  return rulesOfProviders(accounts.map(({ settings }) => settings));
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
