import { isBlank, isEnvReference } from '../../src/sms/settings';
import { asText } from '../editor/controls';
import type { Check } from '../editor/form';
import { registerNode } from '../editor/register';
import { translator } from '../editor/texts';
import { problemWith, readSetting } from '../editor/validation';
import { isSender } from './senders';
import { SETTINGS } from './settings';

const t = translator('sms-mo-in');

function sendersProblem(value: unknown): string | undefined {
  if (isEnvReference(value) || isBlank(asText(value))) return undefined;
  const senders = readSetting(SETTINGS.senders, value) as string[];
  const typed = senders.length === 0 ? asText(value) : senders.find((sender) => !isSender(sender));
  return typed && t('problem.notSender', { typed });
}

const check: Check = (name, setting, values) =>
  problemWith(t, setting, values[name]) ?? (name === 'senders' ? sendersProblem(values.senders) : undefined);

export function register(): void {
  registerNode({
    type: 'sms-mo-in',
    settings: SETTINGS,
    ports: { inputs: 0, outputs: 1 },
    label: ({ keyword }) => (asText(keyword) ? `sms: ${asText(keyword)}` : undefined),
    check,
  });
}
