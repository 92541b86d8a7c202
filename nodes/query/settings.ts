import type { SettingsTable } from '../../src/message/settings';

export const SETTINGS = {
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
  /** Empty: `msg.action`. */
  action: {
    type: 'choice',
    default: '',
    choices: [
      '',
      'balance',
      'prices',
      'status',
      'logs',
      'reports',
      'inbox',
      'cancel',
      'conversion',
      'ussd',
      'messages',
      'stats',
      'optOuts',
      'optOut',
      'optIn',
      'pause',
      'resume',
      'cancelAll',
      'resend',
      'usage',
      'metrics',
      'alarms',
      'onCall',
      'setOnCall',
    ],
  },
} as const satisfies SettingsTable;
