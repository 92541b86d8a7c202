import { callAdmin, errorNote, mayWrite } from '../../editor/admin';
import { element, note } from '../../editor/dom';
import { revealFocus } from '../../editor/focus';
import type { Form } from '../../editor/form';
import type { Tabs } from '../../editor/tabs';
import type { Copy } from './copies';
import { t } from './kinds';
import { revealProblems } from './pages';
import { providerFailureNote } from './template-problems';

async function tryConnection(form: Form, { id, z }: Copy): Promise<JQuery> {
  const settings: Record<string, unknown> = { z };
  const credentials: Record<string, string> = {};
  for (const [name, value] of Object.entries(form.values())) {
    if (form.field(name)?.setting.type === 'credential') credentials[name] = String(value);
    else settings[name] = value;
  }
  try {
    const answer = await callAdmin('POST sms-admin/test', { id, settings, credentials });
    if (answer.ok) return note('good', t('test.ok'), answer.finding);
    const { error, incomplete, tried } = answer;
    const verdict = incomplete
      ? note('warning', t('test.partly'), error.message)
      : providerFailureNote(settings.kind, error);
    if (tried) verdict.children('span').append(element('span', 'sms-note-detail', `${t('test.tried')} ${tried}`));
    return verdict;
  } catch (error) {
    return errorNote(t, error);
  }
}

export function offerConnectionTest(form: Form, tabs: Tabs, copy: () => Copy | undefined): void {
  const result = form.root.find('.sms-test-result');
  const trigger = form.root.find('.sms-test').prop('disabled', !mayWrite());
  const current = (): string => JSON.stringify([form.values(), copy()]);
  let tested = '';

  const bar = form.root.find('.sms-test-bar');
  const observer = new ResizeObserver(() => {
    form.root.css('--sms-foot-height', `${bar.outerHeight()}px`);
    revealFocus(form.root);
  });
  for (const watched of bar) observer.observe(watched);

  // A verdict holds only for the values that were tried.
  form.onChange(() => {
    if (current() !== tested) result.empty();
  });
  trigger.on('click', () => {
    if (trigger.attr('aria-disabled')) return;
    tested = current();
    if (revealProblems(form, tabs)) {
      result.empty().append(note('warning', t('test.incomplete')));
      return;
    }
    // A button that is disabled outright loses the focus.
    trigger.attr('aria-disabled', 'true');
    result.empty().append(note('busy', t('test.running')));
    void tryConnection(form, copy() ?? form.node).then((verdict) => {
      trigger.removeAttr('aria-disabled');
      if (current() === tested) result.empty().append(verdict);
    });
  });
}
