import type { Overview, ProviderOverview } from '../../admin/api';
import { failureNote } from '../../editor/admin';
import { element, meter, type Tone } from '../../editor/dom';
import { formatMoment, formatNumber } from '../../editor/texts';
import { Backlog } from './backlog';
import { pauseButton } from './outbox-actions';
import { actionRow, emptyState, formatTime, redraw, type Refresh, stateLabel, t, type View } from './view';

type Hours = ProviderOverview['hours'];

const NEARLY_SPENT = 0.8;
const STATE_TONES: Record<ProviderOverview['state'], Tone> = {
  connecting: 'warning',
  ready: 'good',
  resting: 'warning',
  down: 'bad',
  misconfigured: 'bad',
  paused: 'warning',
  limited: 'bad',
  failing: 'bad',
  incomplete: 'warning',
};

function figure(name: string, value: string): JQuery {
  return element('div', `sms-figure sms-figure-${name}`).append(
    element('strong', '', value),
    element('span', 'sms-quiet', t(`overview.${name}`)),
  );
}

function deliveryRate(hours: Hours): string {
  const delivered = hours.reduce((sum, hour) => sum + hour.delivered, 0);
  const finished = hours.reduce((sum, hour) => sum + hour.failed, delivered);
  // Rounded down, so that 100% means every one.
  return finished === 0 ? '–' : formatNumber(Math.floor((delivered * 100) / finished) / 100, { style: 'percent' });
}

function chart(hours: Hours): JQuery[] {
  const totalOf = ({ accepted, delivered, failed }: Hours[number]): number => Math.max(accepted, delivered + failed);
  const tallest = Math.max(1, ...hours.map(totalOf));
  const bars = hours.map((hour) => {
    const { start, delivered, failed } = hour;
    const time = formatMoment(start, { timeStyle: 'short' });
    const segments = Object.entries({ open: totalOf(hour) - delivered - failed, failed, delivered })
      .filter(([, count]) => count > 0)
      .map(([name, count]) => element('div', `sms-bar-${name}`).css('height', `${(100 * count) / tallest}%`));
    return element('div', 'sms-bar')
      .attr('title', t('overview.hour', { ...hour, time }))
      .append(segments);
  });
  const keys = ['delivered', 'failed', 'open'].map((name) =>
    element('span').append(element('i', `sms-bar-${name}`), element('span', '', t(`overview.legend.${name}`))),
  );
  return [
    element('div', 'sms-chart')
      .attr({ role: 'img', 'aria-label': t('overview.chart') })
      .append(bars),
    element('div', 'sms-legend sms-quiet').append(element('span', '', t('overview.span')), keys),
  ];
}

function allowance({ partsToday, dailyLimit }: ProviderOverview): JQuery[] {
  if (dailyLimit === 0) return [];
  const used = partsToday / dailyLimit;
  const text = t('overview.limit', { used: formatNumber(partsToday), limit: formatNumber(dailyLimit) });
  const whileLeft = used >= NEARLY_SPENT ? 'warning' : 'info';
  return [meter(used >= 1 ? 'bad' : whileLeft, used, text), element('div', 'sms-quiet', text)];
}

function outage({ failingSince, refused }: ProviderOverview): JQuery[] {
  if (!failingSince) return [];
  const since = t('overview.failingSince', { time: formatTime(failingSince) });
  const run = refused ? ` ${t('overview.refused', { number: formatNumber(refused) })}` : '';
  return [element('div', 'sms-quiet', since + run)];
}

function cardBody(provider: ProviderOverview): JQuery[] {
  const { name, kind, simulated, state, error, hours, channels } = provider;
  return [
    element('header').append(
      element('strong', '', name),
      element('span', 'sms-tag', simulated ? t('simulated') : kind),
      stateLabel(STATE_TONES[state], t(`overview.state.${state}`)),
    ),
    ...(error ? [failureNote(t, error)] : []),
    ...outage(provider),
    element('div', 'sms-figure-row').append(
      figure('queued', formatNumber(provider.queued)),
      figure('parts', formatNumber(provider.partsToday)),
      ...(channels.reports === 'none' ? [] : [figure('rate', deliveryRate(hours))]),
    ),
    ...chart(hours),
    ...allowance(provider),
  ];
}

function cardFooter({ id, state, channels }: ProviderOverview, refresh: Refresh): JQuery[] {
  const routes = {
    reports: t(`overview.channel.${channels.reports}`),
    replies: t(`overview.channel.${channels.replies}`),
  };
  return [
    element('div', 'sms-quiet', t('overview.channels', routes)),
    actionRow([pauseButton({ provider: id }, state === 'paused', refresh)]),
  ];
}

function emptyCard(): JQuery {
  return element('section', 'sms-card sms-provider').append(element('div'), element('footer', 'sms-line'));
}

export class OverviewView implements View {
  readonly element = element('div', 'sms-page sms-scroll');
  private readonly cards = element('div');
  private readonly footer = element('div', 'sms-quiet');
  private readonly backlog: Backlog;

  constructor(private readonly refresh: Refresh) {
    this.backlog = new Backlog(refresh);
    this.element.append(this.backlog.element, this.cards, this.footer);
  }

  update(overview: Overview): void {
    const { store, providers } = overview;
    this.backlog.update(overview);
    const none = t(store.state === 'open' ? 'overview.noneRuns' : 'overview.none');
    redraw(this.cards, [providers.length, none], () =>
      providers.length > 0 ? providers.map(emptyCard) : emptyState(none),
    );
    // The footer is drawn apart, so that changing figures do not take its button from under the pointer.
    for (const [index, provider] of providers.entries()) {
      const parts = this.cards.children().eq(index).children();
      const { id, state, channels } = provider;
      redraw(parts.first(), provider, () => cardBody(provider));
      redraw(parts.last(), [id, state === 'paused', channels], () => cardFooter(provider, this.refresh));
    }
    this.footer.text(store.state === 'open' ? t(`overview.store.${store.engine}`, { count: store.instances }) : '');
  }
}
