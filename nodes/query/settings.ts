import { QUERY_ACTIONS } from '../../src/pipeline/views';
import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
  /** Empty: `msg.action`. */
  action: { type: 'choice', default: '', choices: ['', ...QUERY_ACTIONS] },
} as const satisfies SettingsTable;
