import { registerNode } from '../editor/register';
import { NEW_NODE, SETTINGS } from './settings';

export function register(): void {
  registerNode({
    type: 'sms-list',
    settings: SETTINGS,
    ports: { inputs: 1, outputs: 2 },
    initial: (name, setting) => NEW_NODE[name] ?? setting.default,
  });
}
