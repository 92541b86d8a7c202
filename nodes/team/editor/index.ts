import { registerNode } from '../../editor/register';
import { SETTINGS } from '../settings';

export function register(): void {
  registerNode({ type: 'sms-team', settings: SETTINGS, check: () => undefined });
}
