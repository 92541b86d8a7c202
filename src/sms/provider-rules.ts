import { compact } from '../common/values';
import type { ForeignNumbers, NumberRules } from './number-country';

/** The settings of a provider that bear on how numbers are read. */
export interface NumberSettings {
  country: string;
  foreignNumbers: ForeignNumbers;
  prefixes: readonly string[];
}

export type ProviderRules = Omit<NumberRules, 'onGuess'> & { country: string };

/** How numbers are read for these providers, in order of preference. The first that has a country decides. */
export function rulesOfProviders(providers: readonly NumberSettings[]): ProviderRules {
  const [country = '', ...others] = new Set(providers.flatMap((provider) => provider.country || []));
  const { foreignNumbers, prefixes = [] } = providers.find((provider) => provider.country === country) ?? {};
  const guesses = foreignNumbers !== 'plus';
  return compact({
    country,
    otherCountries: others.length > 0 ? others : undefined,
    // A provider that serves only some prefixes does not say where the other recipients are.
    prefersFirst: (others.length > 0 && guesses && prefixes.length === 0) || undefined,
    foreignNumbers: guesses ? undefined : foreignNumbers,
  });
}
