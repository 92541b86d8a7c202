import type { BooleanSetting, ChoiceSetting, ListSetting, Setting, TextSetting } from '../../src/sms/settings';
import { readAmount, readDuration, showAmount } from './amounts';
import { element, option } from './dom';
import type { SettingTexts, Translate } from './texts';
import { readSetting } from './validation';

export interface Control {
  element: JQuery;
  read(): unknown;
}

export interface ControlContext {
  id: string;
  /** As saved; undefined when the node lacks the property. */
  value: unknown;
  texts: SettingTexts;
  t: Translate;
}

/** Node-RED's stand-in for a stored password, which never returns to the editor. */
export const STORED_PASSWORD = '__PWRD__';
export const NO_CONFIG_NODE = '_ADD_';

export function controlFor(setting: Setting, context: ControlContext): Control {
  switch (setting.type) {
    case 'boolean':
      return orVariable(setting, context, checkbox(setting, context));
    case 'choice':
      return orVariable(setting, context, select(setting, context));
    case 'node':
      return picker(context);
    case 'text':
      return setting.multiline ? textArea(setting, context) : textBox(setting, context);
    case 'list':
      // A list that comes filled in is too long for one line.
      return setting.default ? textArea(setting, context) : textBox(setting, context);
    case 'number':
      return numberBox(setting, context);
    default:
      return textBox(setting, context);
  }
}

export function asText(value: unknown): string {
  return Array.isArray(value) ? value.join(', ') : String(value ?? '');
}

function textBox(setting: Setting, { id, value, texts }: ControlContext): Control {
  const secret = setting.type === 'credential' && setting.secret;
  const shown = asText(value ?? setting.default);
  const input = element('input', setting.type === 'number' ? 'sms-number' : '')
    .attr({ id, type: secret ? 'password' : 'text', autocomplete: secret ? 'new-password' : 'off' })
    .attr({ placeholder: texts('placeholder') ?? asText(setting.default), spellcheck: 'false' })
    .val(setting.type === 'list' ? shown.replace(/\s*[\r\n]+\s*/g, ', ') : shown);
  const unit = texts('unit');
  return { element: unit ? input.add(element('span', 'sms-unit', unit)) : input, read: () => asText(input.val()) };
}

/** A text box, since a number input would drop `${NAME}`. What is no number is kept as typed. */
function numberBox(setting: Setting, context: ControlContext): Control {
  const box = textBox(setting, context);
  const shown = box.read();
  const unitSeconds = Object.entries({ Seconds: 1, Minutes: 60 }).find(([unit]) => context.id.endsWith(unit))?.[1];
  const read = (): unknown => {
    const typed = asText(box.read());
    // What was saved is the runtime's to read, whatever the editor's language.
    if (typed === shown) return /^\d+(\.\d+)?$/.test(typed) ? Number(typed) : typed;
    if (!unitSeconds) return readAmount(typed) ?? typed;
    const seconds = readDuration(typed, unitSeconds);
    return seconds === undefined ? typed : seconds / unitSeconds;
  };
  const input = box.element.first();
  // Leaving the box shows how `5 min` was read.
  input.on('change', () => {
    const amount = read();
    if (typeof amount === 'number' && /\p{L}/u.test(asText(box.read()))) input.val(showAmount(amount));
  });
  return { element: box.element, read };
}

function textArea(setting: TextSetting | ListSetting, { id, value, texts }: ControlContext): Control {
  const area = element('textarea', setting.type === 'text' ? 'sms-lines' : '')
    .attr({ id, rows: 3, placeholder: texts('placeholder') ?? setting.default, spellcheck: 'false' })
    .val(asText(value ?? setting.default));
  return { element: area, read: () => area.val() };
}

function checkbox(setting: BooleanSetting, { id, value, texts }: ControlContext): Control {
  const input = element('input')
    .attr({ id, type: 'checkbox' })
    .prop('checked', readSetting(setting, value) ?? setting.default);
  return {
    element: element('label', 'sms-check').append(input, element('span', '', texts('label'))),
    read: () => input.prop('checked'),
  };
}

function select(setting: ChoiceSetting, { id, value, texts }: ControlContext): Control {
  const input = element('select')
    .attr({ id })
    .append(setting.choices.map((choice) => option(choice, texts(`choices.${choice || 'empty'}`) ?? choice)))
    .val(asText(readSetting(setting, value) ?? setting.default));
  return { element: input, read: () => input.val() };
}

/** Lets a text box stand in for a checkbox or select, for `${NAME}` or a saved value that it cannot show. */
function orVariable(setting: Setting, { value, texts, t }: ControlContext, plain: Control): Control {
  let typing = readSetting(setting, value) === undefined;
  const label = texts('label') ?? '';
  const input = element('input')
    .attr({ type: 'text', placeholder: '${NAME}', spellcheck: 'false', 'aria-label': label })
    .val(typing ? asText(value) : '');
  const variable = element('div', 'sms-variable').append(
    setting.type === 'boolean' ? element('span', '', label) : [],
    input,
  );
  const toggle = element('button', 'red-ui-button sms-variable-toggle', 'env')
    .attr({ type: 'button', title: t('form.variable'), 'aria-label': t('form.variable') })
    .on('click', () => {
      typing = !typing;
      show();
      input.trigger('focus').trigger('change');
    });
  const show = (): void => {
    plain.element.prop('hidden', typing);
    variable.prop('hidden', !typing);
    toggle.attr('aria-pressed', String(typing));
  };
  show();
  return {
    element: $([...plain.element, ...variable, ...toggle]),
    read: () => (typing && input.val() !== '' ? input.val() : plain.read()),
  };
}

/** Adopts the config-node picker that Node-RED has made from the template. */
function picker({ id, value, texts }: ControlContext): Control {
  const input = $(`#${id}`);
  const saved = asText(value);
  const listed = [...input.children()].some((entry) => entry.getAttribute('value') === saved);
  if (saved && !listed) input.prepend(option(saved, saved));
  const none = texts('none');
  const nameNone = (): void => {
    if (none) input.children(`[value="${NO_CONFIG_NODE}"]`).text(none);
  };
  nameNone();
  // Node-RED lists the choices anew after a config node has been edited.
  input.on('change', nameNone);
  input.val(saved || NO_CONFIG_NODE);
  return { element: input.parent(), read: () => (input.val() === NO_CONFIG_NODE ? '' : input.val()) };
}
