import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({ type: 'sms-dlr-in', settings: SETTINGS, ports: { inputs: 0, outputs: 1 } });
}
