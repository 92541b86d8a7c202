import { registerNode } from '../../editor/register';
import { SETTINGS } from '../settings';

export function register(): void {
  registerNode({ type: 'sms-alarm', settings: SETTINGS, ports: { inputs: 1, outputs: 3 }, check: () => undefined });
}
