import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  value: { type: 'text', default: 'payload' },
  valueType: { type: 'choice', default: 'msg', choices: ['msg', 'jsonata', 'flow', 'global'] },
  /** Rows of `{ name, test, limit, deadband, severity, text }`, which `readRules` reads. */
  rules: { type: 'list', default: '' },
  topics: { type: 'list', default: '', advanced: true },
} as const satisfies SettingsTable;
