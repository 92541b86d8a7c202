import { registerNode } from '../editor/register';
import { SETTINGS } from './settings';

export function register(): void {
  registerNode({ type: 'sms-board', settings: SETTINGS, ports: { inputs: 0, outputs: 0 } });
}
