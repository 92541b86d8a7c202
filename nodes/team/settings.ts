import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  /** Rows of `{ name, number }`, which `readTeam` reads. */
  people: { type: 'list', default: '' },
  rota: { type: 'choice', default: 'none', choices: ['none', 'daily', 'weekly'] },
  rotaStart: { type: 'text', default: '' },
  timeZone: { type: 'text', default: '', format: 'timeZone' },
} as const satisfies SettingsTable;
