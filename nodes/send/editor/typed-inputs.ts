import { type ChoiceSetting, isBlank, type TextSetting } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import { element } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import type { Translate } from '../../editor/texts';
import { readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';

/** A typed input keeps its value under `name`, and its type under that name with `Type` added. */
export interface TypedSetting {
  name: string;
  value: TextSetting;
  type: ChoiceSetting;
}

export const TO: TypedSetting = { name: 'to', value: SETTINGS.to, type: SETTINGS.toType };
export const TEXT: TypedSetting = { name: 'text', value: SETTINGS.text, type: SETTINGS.textType };

/** The type as the runtime reads it; as saved when that is `${NAME}` or unknown. */
export function typeOf({ name, type }: TypedSetting, values: Values): string {
  const saved = values[`${name}Type`];
  return asText(readSetting(type, saved) ?? saved);
}

export function typedProblem(typed: TypedSetting, values: Values): string | undefined {
  const value = values[typed.name];
  if (isBlank(value)) return undefined;
  const verdict = RED.utils.validateTypedProperty(asText(value), typeOf(typed, values), {});
  return verdict === true ? undefined : verdict;
}

export function textProblem(t: Translate, values: Values): string | undefined {
  return isBlank(values.text) && typeOf(TEXT, values) !== 'msg' ? t('problem.required') : typedProblem(TEXT, values);
}

/** Adds a typed input, and a field without a row of its own for its type. */
function addTyped(form: Form, typed: TypedSetting, input: JQuery, value: string, own?: TypedInputType): void {
  const type = typeOf(typed, form.node);
  const { choices } = typed.type;
  const types = choices.map((choice): string | TypedInputType => (choice === own?.value ? own : choice));
  if (!choices.includes(type)) types.push({ value: type, label: type });
  input.val(value).typedInput({ types, default: type });
  form
    .add(`${typed.name}Type`, typed.type, { control: () => ({ element: $(), read: () => input.typedInput('type') }) })
    .row.prop('hidden', true);
}

const typedBox = (id: string): JQuery => element('input').attr({ id, type: 'text' }).css('width', '100%');

/** Adds a typed input of one line, which starts with the value `shown`. */
export function addTypedLine(form: Form, typed: TypedSetting, shown: string): void {
  const { name, value } = typed;
  const input = typedBox(`node-input-${name}`).attr('placeholder', form.t(`settings.${name}.placeholder`));
  let read = (): string => shown;
  form.add(name, value, { control: () => ({ element: input, read: () => read() }) });
  addTyped(form, typed, input, shown);
  read = () => input.typedInput('value');
}

export function addRecipients(form: Form): void {
  const saved = asText(form.node.to);
  // A one-line box would drop the line breaks between numbers.
  addTypedLine(form, TO, typeOf(TO, form.node) === 'str' ? saved.trim().replace(/\s*[\r\n]+\s*/g, ', ') : saved);
}

/** A fixed text is written in a text area, since a typed input has one line. */
export function addText(form: Form): void {
  const saved = asText(form.node.text ?? SETTINGS.text.default);
  const fixed = typeOf(TEXT, form.node) === 'str';
  const input = typedBox('node-input-text');
  const area = element('textarea', 'sms-text')
    .attr({ rows: 2, dir: 'auto', placeholder: form.t('settings.text.placeholder') })
    .attr('aria-label', form.t('settings.text.label'))
    .prop('hidden', !fixed)
    .val(fixed ? saved : '');
  let read = (): unknown => (fixed ? area.val() : saved);
  form.add('text', SETTINGS.text, { control: () => ({ element: $([...input, ...area]), read: () => read() }) });
  const fixedType = { value: 'str', label: form.t('fixedText'), hasValue: false };
  addTyped(form, TEXT, input, fixed ? '' : saved, fixedType);
  read = () => (input.typedInput('type') === 'str' ? area.val() : input.typedInput('value'));
  form.onChange((values) => {
    const wasFixed = !area.prop('hidden');
    const type = typeOf(TEXT, values);
    area.prop('hidden', type !== 'str');
    if (wasFixed && type === 'msg' && values.text === '') input.typedInput('value', SETTINGS.text.default);
  });
}
