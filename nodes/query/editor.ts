import { registerNode } from '../editor/register';
import { translator } from '../editor/texts';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({
    type: 'sms-query',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 1 },
    label: ({ action }) => (action ? translator('sms-query').optional(`labels.${String(action)}`) : undefined),
  });
}
