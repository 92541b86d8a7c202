import { readPrefix } from '../../../src/sms/prefix';
import { isEnvReference, type Setting } from '../../../src/sms/settings';
import type { Check } from '../../editor/form';
import { registerNode } from '../../editor/register';
import { problemWith, readSetting } from '../../editor/validation';
import { showChannels } from './channels';
import { offerConnectionTest } from './connection-test';
import { offerCopies } from './copies';
import { showKindFields } from './kind-fields';
import { ALL_SETTINGS, definitionOf, isCommon, KIND, kindTexts, settingsOf, t, tagOf } from './kinds';
import { addTabs, markTabs, revealProblems } from './pages';
import './provider.css';
import { offerSerialPorts } from './serial-ports';
import { showTemplates } from './templates';
import { showWebhooks } from './webhooks';

/** A prefix that cannot be read matches no number, so the provider would be passed over, or used, unnoticed. */
function prefixProblem(setting: Setting, value: unknown): string | undefined {
  if (isEnvReference(value)) return undefined;
  const prefix = (readSetting(setting, value) as string[]).find((entry) => readPrefix(entry) === undefined);
  return prefix && t('badPrefix', { prefix });
}

const check: Check = (name, _setting, values) => {
  const setting = name === 'kind' ? KIND : settingsOf(definitionOf(values.kind))[name];
  if (!setting) return undefined;
  const problem = problemWith(t, setting, values[name]);
  const holdsPrefixes = name === 'prefixes' || name === 'exceptPrefixes';
  return problem ?? (holdsPrefixes ? prefixProblem(setting, values[name]) : undefined);
};

export function register(): void {
  registerNode({
    type: 'sms-provider',
    settings: { kind: KIND, ...ALL_SETTINGS },
    label: ({ kind }) => definitionOf(kind)?.label ?? String(kind),
    tag: ({ kind }) => tagOf(definitionOf(kind)),
    // The rest stay absent until they are edited, since their defaults depend on the kind.
    initial: (name, setting) => (name === 'kind' || isCommon(name) ? setting.default : undefined),
    check,
    prepare(form) {
      form.add('kind', KIND, { texts: kindTexts });
      const tabs = addTabs(form);
      const copy = offerCopies(form);
      showKindFields(form);
      offerSerialPorts(form);
      showTemplates(form, tabs);
      showChannels(form);
      showWebhooks(form, tabs, copy);
      offerConnectionTest(form, tabs, copy);
      markTabs(form, tabs, check);
      form.refresh();
      revealProblems(form, tabs);
    },
  });
}
