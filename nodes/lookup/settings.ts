import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
  country: { type: 'text', default: '', format: 'country' },
} as const satisfies SettingsTable;
