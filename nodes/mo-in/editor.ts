import { asText } from '../editor/controls';
import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({
    type: 'sms-mo-in',
    settings: SETTINGS,
    ports: { inputs: 0, outputs: 1 },
    label: ({ keyword }) => (asText(keyword) ? `sms: ${asText(keyword)}` : undefined),
  });
}
