import { type Status, STATUSES } from '../../../src/message/status';
import type { Overview } from '../../admin/api';
import { callAdmin } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { button, element, option } from '../../editor/dom';
import { EntryList } from './entry-list';
import { drawReceived, drawSent } from './message-entry';
import { type Refresh, t, type View } from './view';

const PAGE_SIZE = 30;
const RECEIVED = 'received';
const RECEIVED_LIMIT = 100;

/** One page of messages at a time, so that the size of the store does not matter. */
export class MessagesView implements View {
  readonly element = element('div', 'sms-page');
  private readonly search = element('input').attr({ type: 'text', placeholder: t('messages.search') });
  private readonly filter = element('select').attr('aria-label', t('messages.filter'));
  private readonly list = new EntryList();
  private readonly newest = button('angle-double-up', t('messages.newest'), () => this.turnTo(undefined));
  private readonly older = button('angle-down', t('messages.older'), () => this.turnTo(this.next));
  private before: string | undefined;
  private next: string | undefined;
  /** Counts the user's changes of page, so that the answer to an earlier one is dropped. */
  private turns = 0;

  constructor(private readonly refresh: Refresh) {
    this.filter.append(
      option('', t('messages.all')),
      STATUSES.map((status) => option(status, t(`steps.${status}`))),
      option(RECEIVED, t('messages.received')),
    );
    const pager = element('div', 'sms-pager').append(this.newest, this.older);
    pager.children().addClass('red-ui-button-small').prop('hidden', true);
    this.element.append(
      element('div', 'sms-filters').append(element('div').append(this.search), this.filter),
      element('div', 'sms-scroll').append(this.list.element, pager),
    );
    this.search.attr('aria-label', t('messages.search')).searchBox({ delay: 300 });
    this.search.add(this.filter).on('change', () => this.turnTo(undefined));
  }

  async update({ store }: Overview): Promise<void> {
    if (store.state !== 'open') return this.show([], () => [], t('overview.none'));
    const search = asText(this.search.val()).trim();
    const filter = asText(this.filter.val());
    const none = t(search || filter ? 'messages.noMatch' : 'messages.none');
    const turn = this.turns;

    if (filter === RECEIVED) {
      const { messages } = await callAdmin('GET sms-admin/inbound', { limit: RECEIVED_LIMIT });
      const found = messages.filter(({ from, text }) => `${from} ${text}`.toLowerCase().includes(search.toLowerCase()));
      if (turn === this.turns) this.show(found, drawReceived, none);
      return;
    }

    const { messages, next } = await callAdmin('GET sms-admin/messages', {
      search: search || undefined,
      status: (filter || undefined) as Status | undefined,
      before: this.before,
      limit: PAGE_SIZE,
    });
    if (turn !== this.turns) return;
    this.next = next;
    // A search looks at a bounded stretch per call, so it goes on by itself until it finds something.
    const searching = messages.length === 0 && next !== undefined;
    this.show(messages, (sms) => drawSent(sms, this.refresh), searching ? t('messages.searching') : none);
    if (searching) this.turnTo(next);
  }

  private turnTo(before: string | undefined): void {
    this.before = before;
    this.next = undefined;
    this.turns++;
    this.list.element.parent().scrollTop(0);
    this.refresh();
  }

  private show<Sms extends { id: string }>(messages: Sms[], draw: (sms: Sms) => JQuery[], whenEmpty: string): void {
    this.list.show(messages, draw, whenEmpty);
    this.newest.prop('hidden', this.before === undefined);
    this.older.prop('hidden', this.next === undefined || messages.length === 0);
  }
}
