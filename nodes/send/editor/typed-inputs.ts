import { isBlank } from '../../../src/message/settings';
import { asText } from '../../editor/controls';
import { element } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';

type TypedName = 'to' | 'text';

/** The type of `to` or `text`, as the runtime reads it; as saved when that is `${NAME}` or unknown. */
export function typeOf(name: TypedName, values: Values): string {
  const saved = values[`${name}Type`];
  return asText(readSetting(SETTINGS[`${name}Type`], saved) ?? saved);
}

export function typedProblem(name: TypedName, values: Values): string | undefined {
  if (isBlank(values[name])) return undefined;
  const verdict = RED.utils.validateTypedProperty(asText(values[name]), typeOf(name, values), {});
  return verdict === true ? undefined : verdict;
}

/** Adds a typed input, and a field without a row of its own for its type. */
function addTyped(form: Form, name: TypedName, input: JQuery, value: string, own?: TypedInputType): void {
  const type = typeOf(name, form.node);
  const setting = SETTINGS[`${name}Type`];
  const types = setting.choices.map((choice): string | TypedInputType => (choice === own?.value ? own : choice));
  if (!setting.choices.some((choice) => choice === type)) types.push({ value: type, label: type });
  input.val(value).typedInput({ types, default: type });
  form
    .add(`${name}Type`, setting, { control: () => ({ element: $(), read: () => input.typedInput('type') }) })
    .row.prop('hidden', true);
}

const typedBox = (id: string): JQuery => element('input').attr({ id, type: 'text' }).css('width', '100%');

export function addRecipients(form: Form): void {
  const saved = asText(form.node.to);
  // A one-line box would drop the line breaks between numbers.
  const shown = typeOf('to', form.node) === 'str' ? saved.trim().replace(/\s*[\r\n]+\s*/g, ', ') : saved;
  const input = typedBox('node-input-to').attr('placeholder', form.t('settings.to.placeholder'));
  let read = (): string => shown;
  form.add('to', SETTINGS.to, { control: () => ({ element: input, read: () => read() }) });
  addTyped(form, 'to', input, shown);
  read = () => input.typedInput('value');
}

/** A fixed text is written in a text area, since a typed input has one line. */
export function addText(form: Form): void {
  const saved = asText(form.node.text ?? SETTINGS.text.default);
  const fixed = typeOf('text', form.node) === 'str';
  const input = typedBox('node-input-text');
  const area = element('textarea', 'sms-text')
    .attr({ rows: 2, dir: 'auto', placeholder: form.t('settings.text.placeholder') })
    .attr('aria-label', form.t('settings.text.label'))
    .prop('hidden', !fixed)
    .val(fixed ? saved : '');
  let read = (): unknown => (fixed ? area.val() : saved);
  form.add('text', SETTINGS.text, { control: () => ({ element: $([...input, ...area]), read: () => read() }) });
  const fixedType = { value: 'str', label: form.t('fixedText'), hasValue: false };
  addTyped(form, 'text', input, fixed ? '' : saved, fixedType);
  read = () => (input.typedInput('type') === 'str' ? area.val() : input.typedInput('value'));
  form.onChange((values) => {
    const wasFixed = !area.prop('hidden');
    const type = typeOf('text', values);
    area.prop('hidden', type !== 'str');
    if (wasFixed && type === 'msg' && values.text === '') input.typedInput('value', SETTINGS.text.default);
  });
}
