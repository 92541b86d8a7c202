import type { SettingsTable } from '../../src/message/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider', required: true },
} as const satisfies SettingsTable;
