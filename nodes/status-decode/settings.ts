import type { SettingsTable } from '../../src/sms/settings';

export const SETTINGS = {
  table: {
    type: 'choice',
    default: 'auto',
    choices: [
      'auto',
      'infobip-status',
      'infobip-error',
      'smpp-status',
      'smpp-receipt',
      'jasmin',
      'labsmobile',
      'smstrend',
      'twilio',
      'vonage',
      'vonage-receipt',
      'modem-error',
      'modem-report',
      'http',
    ],
  },
} as const satisfies SettingsTable;
