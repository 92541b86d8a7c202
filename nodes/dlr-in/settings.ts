import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
  finalOnly: { type: 'boolean', default: false },
} as const satisfies SettingsTable;
