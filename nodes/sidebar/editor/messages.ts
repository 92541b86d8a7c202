import type { MessageFilter } from '../../../src/pipeline/views';
import type { Overview } from '../../admin/api';
import { callAdmin } from '../../editor/admin';
import { element, note } from '../../editor/dom';
import { EntryList } from './entry-list';
import { MessageActions } from './message-actions';
import { drawReceived, drawSent } from './message-entry';
import { FilterBar } from './message-filter';
import './messages.css';
import { actionButton, formatDateAndTime, type Refresh, t, type View } from './view';

const PAGE_SIZE = 30;

interface Page<Sms> {
  messages: Sms[];
  next?: string;
  keptSince?: string;
}

/** One page of messages at a time, so that the size of the store does not matter. */
export class MessagesView implements View {
  readonly element = element('div', 'sms-page sms-messages-page');
  private readonly filters = new FilterBar(() => this.turnTo(undefined));
  private readonly actions: MessageActions;
  private readonly notice = element('div');
  private readonly list = new EntryList();
  private readonly newest = actionButton('angle-double-up', t('messages.newest'), () => this.turnTo(undefined));
  private readonly older = actionButton('angle-down', t('messages.older'), () => this.turnTo(this.next));
  private before: string | undefined;
  private next: string | undefined;
  /** Counts the user's changes of page, so that the answer to an earlier one is dropped. */
  private turns = 0;

  constructor(private readonly refresh: Refresh) {
    this.actions = new MessageActions(this.filters, refresh);
    const pager = element('div', 'sms-pager').append(this.newest, this.older);
    pager.children().prop('hidden', true);
    this.element.append(
      element('div', 'sms-scroll').append(
        this.filters.element.append(this.actions.element),
        this.notice,
        this.list.element,
        pager,
      ),
    );
  }

  async update(overview: Overview): Promise<void> {
    // The search box reports late, and its report must not undo a turn of the page that this update offers.
    this.filters.announce();
    const { showsReceived, selection } = this.filters;
    this.filters.update(overview);
    this.actions.element.prop('hidden', showsReceived || overview.store.state !== 'open');
    if (overview.store.state !== 'open') return this.show({ messages: [] }, () => [], t('overview.none'));
    if (showsReceived) return this.showReceived(selection.filter);
    this.actions.update(overview.queued);
    return this.showSent(selection.filter);
  }

  private async showSent(filter: MessageFilter): Promise<void> {
    const turn = this.turns;
    const page = await callAdmin('GET sms-admin/messages', { ...filter, before: this.before, limit: PAGE_SIZE });
    const none = t(Object.keys(filter).length > 0 ? 'messages.noMatch' : 'messages.none');
    if (turn === this.turns)
      this.show(page, (sms) => drawSent(sms, this.refresh, (id) => this.filters.showOnly(id)), none);
  }

  private async showReceived({ search }: MessageFilter): Promise<void> {
    const turn = this.turns;
    const page = await callAdmin('GET sms-admin/inbound', { search, before: this.before, limit: PAGE_SIZE });
    if (turn === this.turns) this.show(page, drawReceived, t(search ? 'messages.noMatch' : 'messages.none'));
  }

  private turnTo(before: string | undefined): void {
    this.before = before;
    this.next = undefined;
    this.turns++;
    this.list.element.parent().scrollTop(0);
    this.refresh();
  }

  private show<Sms extends { id: string }>(page: Page<Sms>, draw: (sms: Sms) => JQuery[], none: string): void {
    const { messages, next, keptSince } = page;
    this.notice.empty();
    if (keptSince) this.notice.append(note('warning', t('messages.keptSince', { time: formatDateAndTime(keptSince) })));
    // A search looks at a bounded stretch per call, so it goes on by itself until it finds something.
    const searching = messages.length === 0 && next !== undefined;
    this.list.show(messages, draw, searching ? t('messages.searching') : none);
    this.next = next;
    this.newest.prop('hidden', this.before === undefined);
    this.older.prop('hidden', next === undefined || searching);
    if (searching) this.turnTo(next);
  }
}
