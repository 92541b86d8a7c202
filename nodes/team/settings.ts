import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  /** Rows of `{ name, number, address }`, or text, which `readTeam` reads. */
  people: { type: 'list', default: '' },
  rota: { type: 'choice', default: 'none', choices: ['none', 'daily', 'weekly'] },
  rotaStart: { type: 'text', default: '' },
  timeZone: { type: 'text', default: '', format: 'timeZone' },
  officeHours: { type: 'text', default: '' },
  holidays: { type: 'text', default: '', multiline: true },
  tellOnCall: { type: 'node', default: '', nodeType: 'sms-provider' },
} as const satisfies SettingsTable;
