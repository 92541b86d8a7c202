import type { Setting, SettingsTable } from '../../src/sms/settings';
import { type Control, type ControlContext, controlFor, NO_CONFIG_NODE, STORED_PASSWORD } from './controls';
import { Field } from './field';
import { keepingFocus, revealFocus } from './focus';
import { type SettingTexts, settingTexts, type Translate } from './texts';

export type Values = Readonly<Record<string, unknown>>;

/** Gives the problem with one setting, if any. `values` holds all of the node's. */
export type Check = (name: string, setting: Setting, values: Values) => string | undefined;

export interface FieldOptions {
  /** Where the row goes when form.html has no place for it. */
  into?: JQuery;
  texts?: SettingTexts;
  /** Starts from the default instead of the saved value. */
  fresh?: boolean;
  /** A removed field, whose edit this one takes up. */
  resumes?: Field;
  control?: (context: ControlContext) => Control;
}

/** A credential as its box shows it. */
export function savedCredential({ credentials = {} }: EditorNode, name: string): unknown {
  return credentials[name] || (credentials[`has_${name}`] ? STORED_PASSWORD : '');
}

/**
 * An open edit dialog. It writes only what the user edited. Node-RED would copy every input back, which turns a
 * missing property into false or empty and marks the node as changed.
 */
export class Form {
  readonly root: JQuery;
  private readonly fields = new Map<string, Field>();
  private readonly listeners: ((values: Values) => void)[] = [];
  private readonly beforeSaving: (() => void)[] = [];
  private refreshing = false;

  constructor(
    readonly node: EditorNode,
    readonly t: Translate,
    private readonly prefix: string,
    private readonly check: Check,
    private readonly initial: (name: string, setting: Setting) => unknown,
  ) {
    this.root = $(`#${node.type}-form`).on('input change', () => this.refresh());
    this.root.on('focusin input', () => revealFocus(this.root));
  }

  add(name: string, setting: Setting, options: FieldOptions = {}): Field {
    const { texts = settingTexts(this.t, name), into = this.root, fresh, resumes } = options;
    const id = `${this.prefix}-${name}`;
    const saved = fresh ? undefined : this.saved(name, setting);
    const context = { id, texts, t: this.t, value: resumes ? resumes.control.read() : saved };
    const control = options.control?.(context) ?? controlFor(setting, context);
    const field = new Field(name, setting, control, id, texts, this.initial(name, setting));
    if (resumes) field.opening = resumes.opening;
    const place = this.root.find(`[data-setting="${name}"]`);
    if (place.length > 0) place.replaceWith(field.row);
    else into.append(field.row);
    this.fields.set(name, field);
    return field;
  }

  /** Adds the table's settings that the form does not have yet. */
  addRest(table: SettingsTable, into?: JQuery): void {
    for (const [name, setting] of Object.entries(table)) if (!this.fields.has(name)) this.add(name, setting, { into });
  }

  field(name: string): Field | undefined {
    return this.fields.get(name);
  }

  remove(name: string): void {
    const field = this.fields.get(name);
    if (field?.setting.type === 'node') this.root.find('.sms-pickers').append(field.control.element);
    field?.row.remove();
    this.fields.delete(name);
  }

  values(): Values {
    return Object.fromEntries([...this.fields].map(([name, { control }]) => [name, control.read()]));
  }

  onChange(listener: (values: Values) => void): void {
    this.listeners.push(listener);
  }

  onSave(listener: () => void): void {
    this.beforeSaving.push(listener);
  }

  refresh(): void {
    // A listener can cause a change itself, for one by removing the input that has the focus.
    if (this.refreshing) return;
    this.refreshing = true;
    try {
      keepingFocus(this.root, () => this.listeners.forEach((listener) => listener(this.values())));
    } finally {
      this.refreshing = false;
    }
    const values = this.values();
    for (const [name, field] of this.fields) field.showProblem(this.check(name, field.setting, values));
    // Folding must not hide that something inside is set, or wrong.
    for (const section of this.root.find('details')) {
      const set = [...this.fields.values()].filter(({ row, isDefault }) => !isDefault && row.closest(section).length);
      $(section)
        .children('summary')
        .attr('data-count', set.length > 0 ? this.t('form.set', { count: set.length }) : null);
    }
  }

  /** Unfolds the fields that have a problem, and tells whether there are any. */
  revealProblems(): boolean {
    const invalid = this.root.find('.sms-invalid').prop('hidden', false);
    invalid.closest('details').prop('open', true);
    return invalid.length > 0;
  }

  save(): void {
    for (const listener of this.beforeSaving) listener();
    for (const [name, { edited, setting, control }] of this.fields) {
      if (edited) this.write(name, setting, control.read());
    }
    // Node-RED passes over an input without its id. It keeps a changed picker's, to update the config node's users.
    for (const input of this.root.find(`[id^="${this.prefix}-"]`)) {
      const saved = this.node[input.id.slice(this.prefix.length + 1)] || NO_CONFIG_NODE;
      const isPicker = $(input).is('.sms-pickers select, .sms-row-node select');
      if (!isPicker || $(input).val() === saved) input.removeAttribute('id');
    }
  }

  /** Undefined clears the setting. */
  write(name: string, setting: Setting, value: unknown): void {
    if (setting.type === 'node') {
      $(`#${this.prefix}-${name}`).val(String(value || NO_CONFIG_NODE));
    } else if (setting.type !== 'credential') {
      this.node[name] = value;
    } else if (value || this.saved(name, setting)) {
      const credentials = (this.node.credentials ??= {});
      credentials[name] = String(value ?? '');
      if (setting.secret) credentials[`has_${name}`] = Boolean(value);
    }
  }

  private saved(name: string, setting: Setting): unknown {
    return setting.type === 'credential' ? savedCredential(this.node, name) : this.node[name];
  }
}
