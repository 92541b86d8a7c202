import { CODE_PAGES } from '../../src/list/code-pages';
import { FOREIGN_NUMBERS } from '../../src/sms/phone';
import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  sheet: { type: 'text', default: '' },
  column: { type: 'text', default: '' },
  country: { type: 'text', default: '', format: 'country' },
  foreignNumbers: { type: 'choice', default: 'guess', choices: FOREIGN_NUMBERS },
  encoding: { type: 'choice', default: 'auto', choices: ['auto', ...CODE_PAGES] },
} as const satisfies SettingsTable;

/** What a node that is new from the palette saves. A saved node that lacks these keeps the table's defaults. */
export const NEW_NODE: Readonly<Record<string, unknown>> = { foreignNumbers: 'plus' };
