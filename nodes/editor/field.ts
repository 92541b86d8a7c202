import { isBlank, type Setting } from '../../src/sms/settings';
import type { Control } from './controls';
import { element, icon } from './dom';
import type { SettingTexts } from './texts';
import { readSetting } from './validation';

const ICONS: Record<string, string> = {
  name: 'tag',
  kind: 'cloud',
  provider: 'cloud',
  fallback: 'random',
  fallback2: 'random',
  to: 'mobile',
  text: 'comment-o',
  from: 'id-card-o',
  senders: 'users',
  country: 'flag-o',
  url: 'globe',
  host: 'globe',
  backupHost: 'globe',
  publicUrl: 'link',
  username: 'user',
  password: 'lock',
  tlsConfig: 'lock',
  rate: 'tachometer',
  dailyLimit: 'shield',
  repeatSeconds: 'shield',
  wait: 'sign-out',
  sendAt: 'calendar',
  timeZone: 'clock-o',
  firstCode: 'hashtag',
  table: 'table',
  action: 'bolt',
};

function iconFor(name: string, { type }: Setting): string {
  if (ICONS[name]) return ICONS[name];
  if (/(Seconds|Minutes)$/.test(name)) return 'clock-o';
  if (type === 'credential') return 'key';
  return type === 'list' ? 'list' : 'sliders';
}

/** One row of a form: label, control, hint and problem. */
export class Field {
  readonly row: JQuery;
  private readonly problem = element('div', 'sms-problem').attr('role', 'alert');
  private readonly opening: unknown;

  constructor(
    name: string,
    readonly setting: Setting,
    readonly control: Control,
    id: string,
    texts: SettingTexts,
  ) {
    const hint = texts('hint');
    const label = element('label', 'sms-label')
      .attr('for', id)
      .append(icon(`${iconFor(name, setting)} fa-fw`), element('span', '', texts('label') ?? name));
    this.row = element('div', `form-row sms-row sms-row-${setting.type}`)
      .attr('data-setting', name)
      .append(setting.type === 'boolean' ? [] : label, element('div', 'sms-control').append(control.element))
      .append(this.problem, hint ? element('div', 'sms-hint', hint) : []);
    this.opening = control.read();
  }

  get edited(): boolean {
    return this.control.read() !== this.opening;
  }

  get isDefault(): boolean {
    const read = (value: unknown): string => JSON.stringify(readSetting(this.setting, value));
    return isBlank(this.control.read()) || read(this.control.read()) === read(undefined);
  }

  /** An empty field is only outlined, as in core's forms, so that a new form does not open with complaints. */
  showProblem(problem: string | undefined): void {
    this.row.toggleClass('sms-invalid', problem !== undefined);
    this.problem.text(isBlank(this.control.read()) ? '' : (problem ?? ''));
  }
}
