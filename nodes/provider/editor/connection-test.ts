import { callAdmin, errorNote, failureNote, mayWrite } from '../../editor/admin';
import { note } from '../../editor/dom';
import type { Form } from '../../editor/form';
import { t } from './kinds';

async function tryConnection(form: Form): Promise<JQuery> {
  const settings: Record<string, unknown> = {};
  const credentials: Record<string, string> = {};
  for (const [name, value] of Object.entries(form.values())) {
    if (form.field(name)?.setting.type === 'credential') credentials[name] = String(value);
    else settings[name] = value;
  }
  try {
    const answer = await callAdmin('POST sms-admin/test', { id: form.node.id, settings, credentials });
    return answer.ok ? note('good', t('test.ok'), answer.finding) : failureNote(t, answer.error);
  } catch (error) {
    return errorNote(t, error);
  }
}

export function offerConnectionTest(form: Form): void {
  const result = form.root.find('.sms-test-result');
  const trigger = form.root.find('.sms-test').prop('disabled', !mayWrite());
  const current = (): string => JSON.stringify(form.values());
  let tested = '';

  // A verdict holds only for the values that were tried.
  form.onChange(() => {
    if (current() !== tested) result.empty();
  });
  trigger.on('click', () => {
    tested = current();
    if (form.revealProblems()) {
      result.empty().append(note('warning', t('test.incomplete')));
      return;
    }
    trigger.prop('disabled', true);
    result.empty().append(note('busy', t('test.running')));
    void tryConnection(form).then((verdict) => {
      trigger.prop('disabled', false);
      if (current() === tested) result.empty().append(verdict);
    });
  });
}
