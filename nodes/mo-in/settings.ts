import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
  keyword: { type: 'list', default: '' },
  senders: { type: 'list', default: '' },
} as const satisfies SettingsTable;
