import type { SettingsOf, SettingsTable } from '../../sms/settings';
import { COMMON_SETTINGS, HTTP_SETTINGS, type ProviderDefinition, WEBHOOK_SETTINGS } from '../definition';

const settings = {
  url: { type: 'text', default: '', format: 'url', required: true },
  username: { type: 'credential', default: '', secret: false, required: true },
  password: { type: 'credential', default: '', secret: true, required: true },
  ...COMMON_SETTINGS,
  ...WEBHOOK_SETTINGS,
  dlrLevel: { type: 'choice', default: '3', choices: ['3', '2', '1', 'none'], advanced: true },
  dlrMethod: { type: 'choice', default: 'POST', choices: ['POST', 'GET'], advanced: true },
  partLimit: { type: 'number', default: 5, min: 1, max: 255, integer: true, advanced: true },
  defaultAlphabet: { type: 'choice', default: 'gsm7', choices: ['gsm7', 'latin1', 'ascii'], advanced: true },
  forceUcs2: { type: 'boolean', default: false, advanced: true },
  hexContent: { type: 'boolean', default: true, advanced: true },
  // Jasmin's throughput limit is a minimum gap between sends, which parallel requests trip.
  concurrency: { type: 'number', default: 1, min: 1, max: 64, integer: true, advanced: true },
  ...HTTP_SETTINGS,
} as const satisfies SettingsTable;

export type JasminSettings = SettingsOf<typeof settings>;

/** Jasmin passes a sender on as UTF-8, which the phone reads byte by byte. */
export function garblesSender(from: string): boolean {
  return /[^\x20-\x7e]/.test(from);
}

/** Jasmin makes no callback to such a URL. */
export function holdsLogin(url: string): boolean {
  return /\/\/[^/]*@/.test(url);
}

export const definition: ProviderDefinition<typeof settings> = {
  kind: 'jasmin',
  label: 'Jasmin',
  settings,
  endpoints: ['dlr', 'mo'],
  figures: ['balance'],
  channels: ({ publicUrl, dlrLevel }) => ({
    reports: publicUrl && dlrLevel !== 'none' ? 'push' : 'none',
    replies: publicUrl ? 'push' : 'none',
  }),
  warnings: ({ from, publicUrl }) => [
    ...(garblesSender(from) ? ['sender'] : []),
    ...(holdsLogin(publicUrl) ? ['login'] : []),
  ],
};
