import { type Preset, PRESETS, TEMPLATE_SETTINGS } from '../../../src/providers/http/definition';
import { isBlank } from '../../../src/sms/settings';
import { asText, STORED_PASSWORD } from '../../editor/controls';
import { button, element } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import type { Tabs } from '../../editor/tabs';
import { readSetting } from '../../editor/validation';
import { definitionOf, textsOf } from './kinds';
import { panelOf } from './pages';
import { templateText } from './template-findings';
import { TemplatePreview } from './template-preview';
import './templates.css';

/** The settings whose box shows the preset's value while it is empty. */
const SUPPLIED = ['url', 'partLimit', ...Object.keys(TEMPLATE_SETTINGS)] as (keyof Preset)[];
const MOST_ROWS = 12;

/** Undefined when the form's kind has no templates. Empty when the preset is `${NAME}`. */
function presetNameOf({ kind, preset }: Values): string | undefined {
  const settings = definitionOf(kind)?.settings;
  if (!settings?.preset || settings.fields !== TEMPLATE_SETTINGS.fields) return undefined;
  return asText(readSetting(settings.preset, preset));
}

function inputOf(form: Form, name: string): JQuery {
  return form.root.find(`#node-config-input-${name}`);
}

function showSupplied(form: Form, values: Values, preset: Preset): void {
  const hasPreset = Object.keys(preset).length > 0;
  for (const name of SUPPLIED) {
    // Beside a preset's values, an example would look like one of them.
    const example = hasPreset && name !== 'url' ? '' : textsOf(definitionOf(values.kind), name)('placeholder');
    const placeholder = asText(preset[name] ?? example);
    const lines = (asText(values[name]) || placeholder).split('\n').length;
    const input = inputOf(form, name).not('select').attr({ placeholder });
    input.filter('textarea').attr('rows', Math.min(Math.max(lines, 2), MOST_ROWS));
  }
}

function copyPreset(form: Form): void {
  const values = form.values();
  const preset = PRESETS[presetNameOf(values) ?? ''] ?? {};
  for (const name of Object.keys(TEMPLATE_SETTINGS) as (keyof Preset)[]) {
    if (isBlank(values[name])) inputOf(form, name).val(preset[name] ?? '');
  }
  form.refresh();
}

/** Without a URL of its own the node's address is the preset's, and one gateway's key must never go to another. */
function dropStoredLogin(form: Form, { url, password }: Values): void {
  if (!isBlank(url) || password !== STORED_PASSWORD) return;
  for (const name of ['username', 'password']) inputOf(form, name).val('');
}

/** Gathers a kind's templates on a page of their own, with the preset's values and the preview. */
export function showTemplates(form: Form, tabs: Tabs): void {
  const preview = new TemplatePreview(form);
  const advice = element('div', 'sms-hint');
  const legend = element('div', 'sms-hint');
  const copy = button('clone', templateText('preview.copyPreset'), () => copyPreset(form));
  const intro = element('div', 'sms-indented sms-templates-intro').append(legend, copy);
  const rows = element('div');
  panelOf(form, 'request').append(intro, rows);
  let shown: string | undefined;

  const gatherRows = (): void => {
    rows.append(Object.keys(TEMPLATE_SETTINGS).flatMap((name) => form.field(name)?.row ?? []));
    form.field('headers')?.row.after(preview.requestRows);
    form.field('answerMap')?.row.after(preview.answerRows);
    form.field('reportMap')?.row.after(preview.reportRows);
    form.field('inboundFields')?.row.after(preview.replyRows);
    form.field('preset')?.row.append(advice);
  };

  form.onChange((values) => {
    const name = presetNameOf(values);
    const previous = shown;
    shown = name;
    tabs.offer('request', name !== undefined);
    if (name === undefined) return;
    const preset = PRESETS[name] ?? {};
    if (previous === undefined) gatherRows();
    else if (name !== previous) dropStoredLogin(form, values);
    if (name !== previous) {
      const hasPreset = Object.keys(preset).length > 0;
      advice.text(name && templateText(`presets.${name}`));
      legend.text(templateText(hasPreset ? 'preview.supplied' : 'preview.examples'));
      copy.prop('hidden', !hasPreset);
    }
    showSupplied(form, values, preset);
    if (tabs.isShown('request')) preview.update();
  });
}
