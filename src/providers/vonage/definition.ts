import type { SettingsOf, SettingsTable } from '../../sms/settings';
import { COMMON_SETTINGS, HTTP_SETTINGS, type ProviderDefinition, WEBHOOK_SETTINGS } from '../definition';

const settings = {
  username: { type: 'credential', default: '', secret: false, required: true },
  password: { type: 'credential', default: '', secret: true, required: true },
  api: { type: 'choice', default: 'messages', choices: ['messages', 'sms'] },
  url: { type: 'text', default: '', format: 'url', advanced: true },
  ...COMMON_SETTINGS,
  ...WEBHOOK_SETTINGS,
  signatureSecret: { type: 'credential', default: '', secret: true, advanced: true },
  concurrency: { type: 'number', default: 4, min: 1, max: 64, integer: true, advanced: true },
  ...HTTP_SETTINGS,
} as const satisfies SettingsTable;

export type VonageSettings = SettingsOf<typeof settings>;

export const definition: ProviderDefinition<typeof settings> = {
  kind: 'vonage',
  label: 'Vonage',
  settings,
  endpoints: ['dlr', 'mo'],
  figures: ['balance'],
  channels: ({ publicUrl }) =>
    publicUrl ? { reports: 'push', replies: 'push' } : { reports: 'none', replies: 'none' },
};
