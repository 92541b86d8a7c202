import type { Setting, SettingsTable } from '../../src/sms/settings';
import { STORED_PASSWORD } from './controls';
import { type Check, Form, savedCredential, type Values } from './form';
import { settingTexts, type Translate, translator } from './texts';
import { problemWith } from './validation';

const NAME: Setting = { type: 'text', default: '' };
const COLOUR = '#7fc4bd';

/** Gives the problem with one setting of a node, after the setting's label. */
type CheckSaved = (name: string, setting: Setting, node: EditorNode) => string | undefined;

export interface NodeEditor {
  type: string;
  settings: SettingsTable;
  /** Absent for a config node. */
  ports?: { inputs: 0 | 1; outputs: number; align?: 'right' };
  /** The label of a node that has no name. Default: the palette's. */
  label?(node: EditorNode): string | undefined;
  /** Follows the name or label in brackets. */
  tag?(node: EditorNode): string | undefined;
  outputLabel?(node: EditorNode, index: number): string | undefined;
  /** A setting's label, where it depends on the node. */
  labelOf?(node: EditorNode, name: string): string | undefined;
  /** What a new node starts with. Default: the table's default. */
  initial?(name: string, setting: Setting): unknown;
  /** Default: the runtime's own parsing. */
  check?: Check;
  /** A problem with what its config nodes can do. Node-RED checks only that they are there, and valid. */
  checkConfigNodes?(values: Values): string | undefined;
  /** Fills the form. Default: a row for each setting. */
  prepare?(form: Form): void;
}

/** Makes a node's defaults, validation and form from its settings table. */
export function registerNode(editor: NodeEditor): void {
  const { type, settings, ports } = editor;
  const t = translator(type);
  const prefix = ports ? 'node-input' : 'node-config-input';
  const check: Check = editor.check ?? ((name, setting, values) => problemWith(t, setting, values[name]));
  const initial = editor.initial ?? ((_name, setting) => setting.default ?? '');
  const credentials = Object.entries(settings).filter(([, setting]) => setting.type === 'credential');
  let open: Form | undefined;

  // The editor has a node's credentials only from the opening of its form until the deploy. Others count as filled in.
  const valuesOf = (node: EditorNode): Values => ({
    ...node,
    ...Object.fromEntries(
      credentials.map(([name]) => [name, node.credentials ? savedCredential(node, name) : STORED_PASSWORD]),
    ),
  });

  // While its form is open a node's values are in flux, and the form shows problems itself.
  const checkSaved: CheckSaved = (name, setting, node) => {
    const problem = open?.node === node ? undefined : check(name, setting, valuesOf(node));
    return problem && `${editor.labelOf?.(node, name) ?? settingTexts(t, name)('label') ?? name}: ${problem}`;
  };
  const close = (): void => {
    const node = open?.node;
    open = undefined;
    if (node) RED.editor.validateNode(node);
  };

  // A picker that had a check of its own would lose Node-RED's, and credentials get none, so the name carries theirs.
  function validateRest(this: EditorNode, _value: unknown, _options: unknown): true | string[] {
    const problems = [
      open?.node === this ? undefined : editor.checkConfigNodes?.(this),
      ...credentials.map(([name, setting]) => checkSaved(name, setting, this)),
    ].filter((problem) => problem !== undefined);
    return problems.length === 0 || problems;
  }

  addPickers(type, prefix, settings);
  RED.nodes.registerType(type, {
    ...(ports ? { category: 'SMS', color: COLOUR, ...ports } : { category: 'config' }),
    icon: `${type}.svg`,
    paletteLabel: t('palette'),
    defaults: { name: { value: '', validate: validateRest }, ...defaultsOf({ ...editor, initial }, t, checkSaved) },
    credentials: credentialsOf(settings),
    label() {
      const label = this.name || editor.label?.(this) || t('palette');
      const tag = editor.tag?.(this);
      return tag ? `${label} (${tag})` : label;
    },
    labelStyle() {
      return this.name ? 'node_label_italic' : '';
    },
    outputLabels(index) {
      return editor.outputLabel?.(this, index) ?? t(`outputs.${index + 1}`);
    },
    oneditprepare() {
      open = new Form(this, t, prefix, check, initial);
      open.add('name', NAME);
      if (editor.prepare) editor.prepare(open);
      else open.addRest(settings);
      open.refresh();
      open.revealProblems();
    },
    oneditsave() {
      open?.save();
      open = undefined;
    },
    oneditcancel: close,
    oneditdelete: close,
  });
}

function defaultsOf(
  { settings, initial }: NodeEditor,
  t: Translate,
  check: CheckSaved,
): Record<string, EditorProperty> {
  const defaults: Record<string, EditorProperty> = {};
  for (const [name, setting] of Object.entries(settings)) {
    if (setting.type === 'credential') continue;
    const value = initial?.(name, setting);
    const label = settingTexts(t, name)('label') ?? name;
    if (setting.type === 'node') {
      defaults[name] = { value, label, type: setting.nodeType, required: setting.required ?? false };
      continue;
    }
    defaults[name] = {
      value,
      validate(_value, _options) {
        return check(name, setting, this) ?? true;
      },
    };
  }
  return defaults;
}

function credentialsOf(settings: SettingsTable): EditorNodeType['credentials'] {
  const entries = Object.entries(settings).flatMap(([name, setting]) =>
    setting.type === 'credential' ? [[name, { type: setting.secret ? 'password' : 'text' }] as const] : [],
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Node-RED makes a config-node picker only from an input that is in the template before the form is prepared. */
function addPickers(type: string, prefix: string, settings: SettingsTable): void {
  const inputs = Object.entries(settings)
    .filter(([, setting]) => setting.type === 'node')
    .map(([name]) => `<input type="text" id="${prefix}-${name}" style="width: 100%">`);
  $(`script[data-template-name="${type}"]`).text(
    (_index, layout) =>
      `<div id="${type}-form" class="sms-form">${layout}<div class="sms-pickers" hidden>${inputs.join('')}</div></div>`,
  );
}
