import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider', required: true },
} as const satisfies SettingsTable;
