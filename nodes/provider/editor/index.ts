import { NEW_PROVIDER } from '../../../src/providers/definition';
import { registerNode } from '../../editor/register';
import { showChannels } from './channels';
import { offerConnectionTest } from './connection-test';
import { offerCopies } from './copies';
import { showKindFields } from './kind-fields';
import { ALL_SETTINGS, definitionOf, isCommon, KIND, kindTexts, tagOf, textsOf } from './kinds';
import { addTabs, markTabs, revealProblems } from './pages';
import { check } from './problems';
import './provider.css';
import { offerSerialPorts } from './serial-ports';
import { showTemplates } from './templates';
import { showWebhooks } from './webhooks';

const NEW_NODE: Readonly<Record<string, unknown>> = NEW_PROVIDER;

export function register(): void {
  registerNode({
    type: 'sms-provider',
    settings: { kind: KIND, ...ALL_SETTINGS },
    label: ({ kind }) => definitionOf(kind)?.label ?? String(kind),
    tag: ({ kind }) => tagOf(definitionOf(kind)),
    labelOf: ({ kind }, name) => textsOf(definitionOf(kind), name)('label'),
    // The rest stay absent until they are edited, since their defaults depend on the kind.
    initial: (name, setting) => (name === 'kind' || isCommon(name) ? (NEW_NODE[name] ?? setting.default) : undefined),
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
