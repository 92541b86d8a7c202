import type { Control } from './controls';
import { element } from './dom';
import './row-list.css';

export interface RowListOptions<Row> {
  rows: Row[];
  /** What the add button starts from. */
  blank: Row;
  addLabel: string;
  /** Makes a row's inputs. */
  controlOf(row: Row): Control;
}

/** Node-RED's own list widget, which the editor adds to jQuery. */
interface EditableList<Row> {
  editableList(options: {
    addButton: string;
    sortable: boolean;
    removable: boolean;
    height: 'auto';
    scrollOnAdd: boolean;
    addItem(place: JQuery, index: number, data: { row?: Row }): void;
    removeItem(): void;
    sortItems(): void;
  }): void;
  editableList(action: 'addItems', data: { row: Row }[]): void;
  editableList(action: 'items'): JQuery;
}

/** A list whose rows can be added, removed and put in order, by dragging or with Alt and an arrow key. Its value is an array. */
export function rowList<Row>({ rows, blank, addLabel, controlOf }: RowListOptions<Row>): Control {
  const list = element('ol') as JQuery & EditableList<Row>;
  const box = element('div', 'sms-rows').append(list);
  const changed = (): void => void box.trigger('change');
  list.editableList({
    addButton: addLabel,
    sortable: true,
    removable: true,
    height: 'auto',
    scrollOnAdd: false,
    addItem(place, _index, { row }) {
      const control = controlOf(row ?? blank);
      place.data('control', control).append(control.element);
      if (row) return;
      place.find('input').first().trigger('focus');
      changed();
    },
    removeItem() {
      box.find('.red-ui-editableList-addButton').trigger('focus');
      changed();
    },
    sortItems: changed,
  });
  list.editableList(
    'addItems',
    rows.map((row) => ({ row })),
  );

  // Node-RED's list is sorted only by dragging.
  list.on('keydown', 'li', ({ altKey, key, currentTarget, target }) => {
    if (!altKey || $(target).is('select') || (key !== 'ArrowUp' && key !== 'ArrowDown')) return true;
    // The neighbour moves, so that this row keeps the focus.
    const row = $(currentTarget as HTMLElement);
    if (key === 'ArrowUp') row.after(row.prev());
    else row.before(row.next());
    box.trigger('input');
    return false;
  });

  const values = (): unknown[] =>
    [...list.editableList('items')].flatMap((place) => ($(place).data('control') as Control | undefined)?.read() ?? []);
  const opening = values();
  return {
    element: box,
    // The form tells an edit by comparing values, so a list that has not changed stays the same array.
    read: () => (JSON.stringify(values()) === JSON.stringify(opening) ? opening : values()),
  };
}

/** A text box in such a row, where there is no room for a label. */
export function rowInput(className: string, label: string, value: string, placeholder: string = ''): JQuery {
  return element('input', className)
    .attr({ type: 'text', title: label, 'aria-label': label, placeholder, autocomplete: 'off', spellcheck: 'false' })
    .val(value);
}
