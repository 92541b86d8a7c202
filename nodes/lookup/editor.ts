import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({ type: 'sms-lookup', settings: SETTINGS, ports: { inputs: 1, outputs: 1 } });
}
