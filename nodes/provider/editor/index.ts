import { registerNode } from '../../editor/register';
import { problemWith } from '../../editor/validation';
import { showChannels } from './channels';
import { offerConnectionTest } from './connection-test';
import { showKindFields } from './kind-fields';
import { ALL_SETTINGS, definitionOf, isCommon, KIND, kindTexts, settingsOf, t, tagOf } from './kinds';
import './provider.css';
import { offerSerialPorts } from './serial-ports';
import { showTemplates } from './templates';
import { showWebhooks } from './webhooks';

export function register(): void {
  registerNode({
    type: 'sms-provider',
    settings: { kind: KIND, ...ALL_SETTINGS },
    label: ({ kind }) => definitionOf(kind)?.label ?? String(kind),
    tag: ({ kind }) => tagOf(definitionOf(kind)),
    // The rest stay absent until they are edited, since their defaults depend on the kind.
    initial: (name, setting) => (name === 'kind' || isCommon(name) ? setting.default : undefined),
    check(name, _setting, values) {
      const setting = name === 'kind' ? KIND : settingsOf(definitionOf(values.kind))[name];
      return setting && problemWith(t, setting, values[name]);
    },
    prepare(form) {
      form.add('kind', KIND, { texts: kindTexts });
      showKindFields(form);
      offerSerialPorts(form);
      showTemplates(form);
      showChannels(form);
      showWebhooks(form);
      offerConnectionTest(form);
    },
  });
}
