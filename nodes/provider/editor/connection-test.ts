import { callAdmin, errorNote, failureNote, mayWrite } from '../../editor/admin';
import { note } from '../../editor/dom';
import type { Form } from '../../editor/form';
import type { Tabs } from '../../editor/tabs';
import type { Copy } from './copies';
import { t } from './kinds';
import { revealProblems } from './pages';

async function tryConnection(form: Form, { id, z }: Copy): Promise<JQuery> {
  const settings: Record<string, unknown> = { z };
  const credentials: Record<string, string> = {};
  for (const [name, value] of Object.entries(form.values())) {
    if (form.field(name)?.setting.type === 'credential') credentials[name] = String(value);
    else settings[name] = value;
  }
  try {
    const answer = await callAdmin('POST sms-admin/test', { id, settings, credentials });
    return answer.ok ? note('good', t('test.ok'), answer.finding) : failureNote(t, answer.error);
  } catch (error) {
    return errorNote(t, error);
  }
}

export function offerConnectionTest(form: Form, tabs: Tabs, copy: () => Copy | undefined): void {
  const result = form.root.find('.sms-test-result');
  const trigger = form.root.find('.sms-test').prop('disabled', !mayWrite());
  const current = (): string => JSON.stringify([form.values(), copy()]);
  let tested = '';

  // A verdict holds only for the values that were tried.
  form.onChange(() => {
    if (current() !== tested) result.empty();
  });
  trigger.on('click', () => {
    tested = current();
    if (revealProblems(form, tabs)) {
      result.empty().append(note('warning', t('test.incomplete')));
      return;
    }
    trigger.prop('disabled', true);
    result.empty().append(note('busy', t('test.running')));
    void tryConnection(form, copy() ?? form.node).then((verdict) => {
      trigger.prop('disabled', false);
      if (current() === tested) result.empty().append(verdict);
    });
  });
}
