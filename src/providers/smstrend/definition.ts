import type { SettingsOf, SettingsTable } from '../../sms/settings';
import {
  COMMON_SETTINGS,
  HTTP_SETTINGS,
  POLL_SETTINGS,
  type ProviderDefinition,
  WEBHOOK_SETTINGS,
} from '../definition';

const settings = {
  username: { type: 'credential', default: '', secret: false, required: true },
  password: { type: 'credential', default: '', secret: true, required: true },
  url: { type: 'text', default: 'https://www.smstrend.net', format: 'url', advanced: true },
  ...COMMON_SETTINGS,
  timeZone: { type: 'text', default: 'Europe/Madrid', format: 'timeZone' },
  ...WEBHOOK_SETTINGS,
  ...POLL_SETTINGS,
  inboundMethod: { type: 'choice', default: 'id', choices: ['id', 'period', 'new', 'none'], advanced: true },
  pathPrefix: { type: 'text', default: '/Trend', advanced: true },
  messageType: { type: 'text', default: 'GS', advanced: true },
  senderMessageType: { type: 'text', default: 'GP', advanced: true },
  concurrency: { type: 'number', default: 4, min: 1, max: 64, integer: true, advanced: true },
  ...HTTP_SETTINGS,
} as const satisfies SettingsTable;

export type SmsTrendSettings = SettingsOf<typeof settings>;

export const definition: ProviderDefinition<typeof settings> = {
  kind: 'smstrend',
  label: 'SMStrend',
  settings,
  endpoints: ['dlr', 'mo'],
  figures: ['balance'],
  channels: ({ publicUrl, inboundMethod }) =>
    publicUrl
      ? { reports: 'push', replies: 'push' }
      : { reports: 'poll', replies: inboundMethod === 'none' ? 'none' : 'poll' },
};
