import { element, type Tone } from '../../editor/dom';
import './entries.css';
import { emptyState, formatTime, redraw, t } from './view';

/** A list of entries that unfold. Each keeps its element between updates, so that an unfolded one stays unfolded. */
export class EntryList {
  private readonly list = element('div', 'sms-entries');
  private readonly empty = emptyState('').prop('hidden', true);
  readonly element = element('div').append(this.list, this.empty);
  private entries = new Map<string, JQuery>();

  show<Item extends { id: string }>(items: Item[], draw: (item: Item) => JQuery[], whenEmpty: string): void {
    const entries = new Map(items.map(({ id }) => [id, this.entries.get(id) ?? element('details', 'sms-entry')]));
    const restoreFocus = this.rememberFocus();
    for (const [id, entry] of this.entries) if (!entries.has(id)) entry.remove();
    for (const [index, item] of items.entries()) {
      const entry = entries.get(item.id) ?? $();
      const occupant = this.list.children().eq(index);
      // Moving an element takes the focus from it, so one that is in its place is left there.
      if (occupant.length === 0) this.list.append(entry);
      else if (!occupant.is(entry)) occupant.before(entry);
      redraw(entry, item, () => draw(item));
    }
    this.entries = entries;
    this.empty.text(whenEmpty).prop('hidden', items.length > 0);
    restoreFocus();
  }

  /** An entry that is moved or redrawn loses the focus. It returns to the same button, or else to the entry. */
  private rememberFocus(): () => void {
    const focused = this.list.find(':focus');
    const entry = focused.closest('.sms-entry');
    return () => {
      if (focused.length === 0 || focused.is(':focus')) return;
      const same = [...entry.find('button:visible')].find(({ textContent }) => textContent === focused.text());
      (same ?? entry.children('summary')[0])?.focus({ preventScroll: true });
    };
  }
}

/** What an entry shows while it is folded. */
export function summary(title: string, state: JQuery, text: string, at: string): JQuery {
  return element('summary').append(
    element('strong', 'sms-entry-title', title),
    state,
    element('span', 'sms-entry-text', text).attr('dir', 'auto'),
    element('time', 'sms-quiet', formatTime(at)),
  );
}

export function timelineStep(tone: Tone, what: string, detail: string, at: string): JQuery {
  return element('li', `sms-${tone}`).append(
    element('span', '', what),
    element('span', 'sms-quiet', detail),
    element('time', 'sms-quiet', formatTime(at)),
  );
}

export function facts(entries: Record<string, string | undefined>): JQuery {
  return element('dl', 'sms-facts').append(
    Object.entries(entries).flatMap(([name, value]) =>
      value ? [element('dt', '', t(`facts.${name}`)), element('dd', '', value)] : [],
    ),
  );
}
