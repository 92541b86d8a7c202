import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({ type: 'sms-status-decode', settings: SETTINGS, ports: { inputs: 1, outputs: 3 } });
}
