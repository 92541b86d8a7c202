import type { MessageFilter } from '../../../src/pipeline/views';
import { isFinal, type Status, STATUSES } from '../../../src/sms/status';
import type { Overview } from '../../admin/api';
import { asText } from '../../editor/controls';
import { element, iconButton, option } from '../../editor/dom';
import { nodeName } from '../../editor/node-names';
import { labelled } from './dialog';
import { PeriodEnd } from './message-period';
import type { Selection } from './outbox-actions';
import { idsOfType } from './send-nodes';
import { redraw, t } from './view';

const RECEIVED = 'received';

type Choice = [value: string, text: string];

export const hasFailed = (status: Status): boolean => isFinal(status) && status !== 'delivered';

/** Keeps the chosen entry even when it is no longer offered, since losing it would widen the filter unnoticed. */
function offer(select: JQuery, all: string, choices: Choice[]): void {
  const chosen = select.children(':selected');
  const value = asText(chosen.val());
  const offered = new Map([['', all], ...choices]);
  if (!offered.has(value)) offered.set(value, chosen.text());
  if (redraw(select, [...offered], () => [...offered].map(([id, text]) => option(id, text)))) select.val(value);
}

/** The controls that choose which messages are listed, and acted on. */
export class FilterBar {
  private readonly search = element('input').attr({ type: 'text', placeholder: t('messages.search') });
  private readonly status = element('select').attr('aria-label', t('filter.status'));
  private readonly node = element('select');
  private readonly provider = element('select');
  private readonly since = new PeriodEnd('since');
  private readonly until = new PeriodEnd('until');
  private readonly more = element('div', 'sms-more-filters').append(
    labelled(t('filter.node'), this.node),
    labelled(t('filter.provider'), this.provider),
    this.since.element,
    this.until.element,
  );
  private readonly toggle = iconButton('filter', t('filter.more'), () => this.toggleMore());
  readonly element = element('div', 'sms-filters').append(
    element('div', 'sms-search').append(this.search),
    this.status,
    this.toggle,
    this.more,
  );

  private announced = '{}';

  constructor(private readonly changed: () => void) {
    this.status.append(
      option('', t('messages.all')),
      STATUSES.map((status) => option(status, t(`steps.${status}`))),
      option(RECEIVED, t('messages.received')),
    );
    this.search.attr('aria-label', t('messages.search')).searchBox({ delay: 300 });
    this.toggle.attr('aria-pressed', 'false');
    this.more.prop('hidden', true);
    this.element.find('input, select').on('change', () => {
      this.showMore();
      this.announce();
    });
  }

  /** Received messages can be filtered by the search alone. */
  get showsReceived(): boolean {
    return this.status.val() === RECEIVED;
  }

  get selection(): Selection {
    const status = asText(this.status.val());
    return this.selectionBy(STATUSES.some((one) => one === status && hasFailed(one)) ? 'done' : 'sent');
  }

  /** The period of a failure is when it failed, which may be long after it came in. */
  get failures(): Selection {
    return this.selectionBy('done');
  }

  /** Points at a date or time that is half typed. Gives whether there is none. */
  reportValidity(): boolean {
    return [...this.more.find('input')].every((input) => input.reportValidity());
  }

  /** Lists one message, whatever the filter was. */
  showOnly(id: string): void {
    this.status.add(this.more.find('input, select')).val('');
    this.search.val(id).trigger('keyup');
    this.announce();
  }

  private selectionBy(time: 'sent' | 'done'): Selection {
    const chosen = (select: JQuery): Choice => [asText(select.val()), select.children(':selected').text()];
    const search = asText(this.search.val()).trim();
    const choices: Partial<Record<keyof MessageFilter, Choice>> = {
      search: [search, search],
      status: chosen(this.status),
      node: chosen(this.node),
      provider: chosen(this.provider),
      [`${time}Since`]: this.since.choice,
      [`${time}Until`]: this.until.choice,
    };
    const made = Object.entries(choices).filter(([, [value]]) => value !== '');
    return {
      filter: Object.fromEntries(made.map(([name, [value]]) => [name, value])),
      words: made.map(([name, [, text]]) => `${t(`filter.${name}`)}: ${text}`),
    };
  }

  update({ nodes, providers }: Overview): void {
    const ids = [...idsOfType('sms-send'), ...idsOfType('sms-alarm'), ...nodes.map(({ node }) => node)];
    offer(
      this.node,
      t('filter.allNodes'),
      ids.map((id) => [id, nodeName(id)]),
    );
    offer(
      this.provider,
      t('filter.allProviders'),
      providers.map(({ id, name }) => [id, name]),
    );
  }

  /** Folding the further filters empties them, so that none applies unseen. */
  private toggleMore(): void {
    this.toggle.attr('aria-pressed', String(this.toggle.attr('aria-pressed') === 'false'));
    this.more.find('input, select').val('');
    this.showMore();
    this.announce();
  }

  /** The search box reports a change once more when it loses the focus, as to the button for the next page. */
  announce(): void {
    const { filter } = this.selection;
    if (JSON.stringify(filter) === this.announced) return;
    this.announced = JSON.stringify(filter);
    this.changed();
  }

  private showMore(): void {
    this.toggle.prop('disabled', this.showsReceived);
    this.more.prop('hidden', this.showsReceived || this.toggle.attr('aria-pressed') === 'false');
  }
}
