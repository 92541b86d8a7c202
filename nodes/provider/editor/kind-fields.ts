import type { ProviderDefinition } from '../../../src/providers/definition';
import type { Form } from '../../editor/form';
import { ALL_SETTINGS, definitionOf, settingsOf, t, textsOf } from './kinds';
import { pageOf, panelOf } from './pages';

type Kind = ProviderDefinition | undefined;

/** Kinds reuse names such as `url` and `password`. One account's must never go to another provider. */
function carriesOver(name: string, from: Kind, to: Kind): boolean {
  return !from || !to || from.settings[name] === to.settings[name];
}

/** Keeps the form to the chosen kind's fields. */
export function showKindFields(form: Form): void {
  const saved = definitionOf(form.node.kind);
  let shown = saved;

  const show = (kind: Kind): void => {
    const table = settingsOf(kind);
    for (const name of Object.keys(ALL_SETTINGS)) if (form.field(name)?.setting !== table[name]) form.remove(name);
    for (const [name, setting] of Object.entries(table)) {
      const into = panelOf(form, pageOf(name, setting)).children('.sms-fields');
      const fresh = !carriesOver(name, saved, kind);
      const field = form.field(name) ?? form.add(name, setting, { into, fresh, texts: textsOf(kind, name) });
      into.append(field.row);
    }
    form.root.find('.sms-summary').text(t(kind ? `kinds.${kind.kind}.summary` : 'anyKind'));
    shown = kind;
  };

  show(saved);
  form.onChange(({ kind }) => {
    if (definitionOf(kind) !== shown) show(definitionOf(kind));
  });
  form.onSave(() => {
    for (const [name, setting] of Object.entries(ALL_SETTINGS)) {
      if (!carriesOver(name, saved, shown) && !form.field(name)?.edited) form.write(name, setting, undefined);
    }
  });
}
