import type { GsmTables } from './gsm';
import LANGUAGES from './shift-tables.json';

/** The languages whose tables of 3GPP TS 23.038, annex A, a received text is written in. */
export interface Shifts {
  /** Its table replaces the default alphabet. */
  locking?: number;
  /** Its table replaces the extension table. */
  single?: number;
}

/** Each table is four rows of 32 septets, with a space for an unused one. A language that has none keeps the default. */
export function tablesFor({ locking, single }: Shifts): GsmTables {
  return {
    basic: LANGUAGES.find(({ id }) => id === locking)?.locking?.join(''),
    extension: LANGUAGES.find(({ id }) => id === single)?.single.join(''),
  };
}
