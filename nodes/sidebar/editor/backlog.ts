import { callAdmin, mayWrite } from '../../editor/admin';
import { button, element, meter } from '../../editor/dom';
import { formatNumber } from '../../editor/texts';
import { confirm } from './dialog';
import { act, type Refresh, t } from './view';

const RATE_WINDOW_MS = 15000;

function formatDuration(seconds: number): string {
  const [size, unit] = seconds < 90 ? [1, 'second'] : seconds < 5400 ? [60, 'minute'] : [3600, 'hour'];
  return formatNumber(Math.ceil(seconds / size), { style: 'unit', unit, unitDisplay: 'short' });
}

/** The waiting messages, and how far they have drained from the most that this editor has seen. */
export class Backlog {
  readonly element = element('section', 'sms-card sms-backlog').prop('hidden', true);
  private readonly title = element('strong');
  private readonly progress = element('div');
  private readonly clear: JQuery;
  private samples: { at: number; queued: number }[] = [];
  private peak = 0;

  constructor(refresh: Refresh) {
    const clearAll = async (): Promise<string> =>
      t('backlog.cleared', { count: (await callAdmin('POST sms-admin/clear', {})).cancelled });
    this.clear = button('trash', t('backlog.clear'), () =>
      confirm(t('backlog.confirm'), t('backlog.confirmed'), () => void act(clearAll, refresh)),
    ).addClass('red-ui-button-small');
    this.element.append(element('header').append(this.title, this.clear), this.progress);
  }

  update(queued: number): void {
    const now = Date.now();
    this.peak = queued === 0 ? 0 : Math.max(this.peak, queued);
    const recent = this.samples.filter((sample) => sample.at > now - RATE_WINDOW_MS && sample.queued >= queued);
    this.samples = [...recent, { at: now, queued }];
    this.element.prop('hidden', queued === 0);
    if (queued === 0) return;

    const first = recent[0];
    const rate = first && now > first.at ? ((first.queued - queued) * 1000) / (now - first.at) : 0;
    const pace =
      rate > 0
        ? t('backlog.pace', {
            rate: formatNumber(rate, { maximumFractionDigits: rate < 10 ? 1 : 0 }),
            left: formatDuration(queued / rate),
          })
        : t('backlog.still');
    this.title.text(t('backlog.waiting', { count: queued, number: formatNumber(queued) }));
    this.clear.prop('hidden', !mayWrite());
    this.progress.empty().append(meter('info', 1 - queued / this.peak, pace), element('div', 'sms-quiet', pace));
  }
}
