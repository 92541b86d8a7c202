import type { ListedSilence } from '../../../src/alarm/silence';
import { callAdmin, mayWrite } from '../../editor/admin';
import { button, element } from '../../editor/dom';
import { nodeName } from '../../editor/node-names';
import { confirm } from './dialog';
import './silences.css';
import { act, actionButton, actionRow, counted, formatTime, redraw, type Refresh, t } from './view';

/** The count of the silences in force, which stays in view on every page. */
export class SilenceCount {
  readonly element: JQuery;

  constructor(showList: () => void) {
    this.element = button('bell-slash-o', '', showList)
      .attr({ class: 'sms-silence-count', title: t('silences.show') })
      .prop('hidden', true);
  }

  update(inForce: number): void {
    this.element
      .prop('hidden', inForce === 0)
      .children('span')
      .text(counted('silences.inForce', inForce));
  }
}

/** The silences in force, then those that are planned. */
export class SilenceList {
  private readonly rows = element('div', 'sms-silence-rows');
  private readonly heading = element('strong');
  readonly element = element('section', 'sms-silences').prop('hidden', true);

  constructor(
    add: () => void,
    private readonly refresh: Refresh,
  ) {
    const head = element('div', 'sms-line').append(
      this.heading,
      element('div', 'sms-actions').append(actionButton('bell-slash-o', t('silences.add'), add)),
    );
    this.element.append(head, this.rows);
  }

  show(silences: ListedSilence[]): void {
    const inOrder = [true, false].flatMap((wanted) => silences.filter(({ inForce }) => inForce === wanted));
    this.element.prop('hidden', silences.length === 0 && !mayWrite());
    this.heading.text(t(silences.length > 0 ? 'silences.title' : 'silences.none'));
    this.heading.next().prop('hidden', !mayWrite());
    redraw(this.rows, inOrder, () => inOrder.map((silence) => silenceRow(silence, this.refresh)));
  }
}

function silenceRow(silence: ListedSilence, refresh: Refresh): JQuery {
  const { id, node, team, by, reason, inForce } = silence;
  const key = silence.key || t('silences.noKey');
  const scope = node ? nodeName(node) : team && t('silences.ofTeam', { name: nodeName(team) });
  const end = async (): Promise<undefined> => {
    await callAdmin('POST sms-admin/unsilence', { id });
  };
  const question = t(inForce ? 'silences.end.confirm' : 'silences.end.confirmPlanned', { key });
  const endButton = actionButton('bell-o', t('silences.end.button'), () =>
    confirm(question, t('silences.end.confirmed'), () => void act(end, refresh)),
  );
  const times = { from: formatTime(silence.from), until: formatTime(silence.until) };
  return element('div', 'sms-line sms-silence').append(
    element('div').append(
      element('div', '', scope ? `${key} · ${scope}` : key),
      element('div', 'sms-quiet', t(inForce ? 'silences.until' : 'silences.fromUntil', times)),
      element('div', 'sms-quiet', [t('silences.by', { name: by }), reason].filter(Boolean).join(': ')).attr(
        'dir',
        'auto',
      ),
    ),
    actionRow([endButton.attr('aria-label', t('silences.end.label', { key }))]),
  );
}
