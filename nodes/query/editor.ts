import type { QueryAction } from '../../src/pipeline/views';
import { registerNode } from '../editor/register';
import { translator } from '../editor/texts';
import { problemWith } from '../editor/validation';
import { SETTINGS } from './settings';

/** The other actions that ask a provider can find it from the message that they are about. */
const NEED_PROVIDER: readonly unknown[] = [
  'balance',
  'prices',
  'logs',
  'reports',
  'inbox',
  'ussd',
] satisfies QueryAction[];

export function register(): void {
  const t = translator('sms-query');
  registerNode({
    type: 'sms-query',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 1 },
    label: ({ action }) => (action ? t.optional(`labels.${String(action)}`) : undefined),
    check(name, setting, values) {
      const hasProvider = values.provider && values.provider !== '_ADD_';
      if (name === 'action' && NEED_PROVIDER.includes(values.action) && !hasProvider) return t('needsProvider');
      return problemWith(t, setting, values[name]);
    },
  });
}
