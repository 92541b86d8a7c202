import type * as Library from 'libphonenumber-js/max';

export type { CountryCode } from 'libphonenumber-js/max';

let library: typeof Library | undefined;

/** The plans take 10 MB in each thread, and numbers that are written in full never need them. */
export function numberingPlans(): typeof Library {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- The callers cannot wait for an import.
  return (library ??= require('libphonenumber-js/max') as typeof Library);
}
