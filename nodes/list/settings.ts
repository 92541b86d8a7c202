import { CODE_PAGES } from '../../src/list/code-pages';
import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  column: { type: 'text', default: '' },
  country: { type: 'text', default: '', format: 'country' },
  encoding: { type: 'choice', default: 'auto', choices: ['auto', ...CODE_PAGES] },
} as const satisfies SettingsTable;
