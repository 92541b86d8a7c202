import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({ type: 'sms-smpp-bind', settings: SETTINGS, ports: { inputs: 1, outputs: 2 } });
}
