import { asText } from '../../editor/controls';
import { element } from '../../editor/dom';
import { labelled } from './dialog';
import { formatDateAndTime, t } from './view';

/** One end of a period. A single input for both date and time would have no value until both were filled in. */
export class PeriodEnd {
  private readonly date = element('input').attr({ type: 'date', max: '9999-12-31' });
  private readonly time = element('input').attr('type', 'time');
  readonly element: JQuery;

  constructor(private readonly end: 'since' | 'until') {
    const label = t(end === 'since' ? 'filter.sentSince' : 'filter.sentUntil');
    this.time.attr('aria-label', t('filter.time', { label }));
    this.element = labelled(label, this.date).addClass('sms-period-end').append(this.time);
    // A time means nothing without its day.
    this.date.on('change', () => {
      if (!this.date.val()) this.time.val('');
    });
    this.time.on('change', () => {
      if (this.time.val() && !this.date.val()) this.date.val(today());
    });
  }

  /** In ISO 8601 and in words, or empty. Without a time, the period includes the whole day. */
  get choice(): [iso: string, text: string] {
    const clock = asText(this.time.val());
    const time = new Date(`${asText(this.date.val())}T${clock || '00:00'}`);
    if (!this.date.val() || Number.isNaN(time.getTime())) return ['', ''];
    if (clock) return [time.toISOString(), formatDateAndTime(time.toISOString())];
    const day = time.toLocaleDateString(RED.i18n.lang(), { dateStyle: 'short' });
    if (this.end === 'until') time.setHours(24);
    return [time.toISOString(), day];
  }
}

function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
