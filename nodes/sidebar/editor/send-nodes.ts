import type { NodeBacklog } from '../../../src/pipeline/views';
import type { Overview } from '../../admin/api';
import { element } from '../../editor/dom';
import { nodeName, runningIdsOf } from '../../editor/node-names';
import { formatNumber } from '../../editor/texts';
import { cancelAll, pauseButton } from './outbox-actions';
import { actionButton, actionRow, formatTime, redraw, type Refresh, t } from './view';

interface Line {
  id: string;
  name: string;
  isPaused: boolean;
  hasBacklog: boolean;
}

/** The ids under which the editor's nodes of a type run. */
export function idsOfType(type: string): string[] {
  return RED.nodes.filterNodes({ type }).flatMap(runningIdsOf);
}

function stateOf({ queued, held, sendAt, waitsFor }: NodeBacklog): string {
  const waiting = t('nodes.waiting', { count: queued, number: formatNumber(queued) });
  if (waitsFor) return `${waiting} · ${waitsFor.name}: ${t(`overview.state.${waitsFor.state}`)}`;
  return held ? `${waiting} · ${t(`nodes.held.${held}`, { time: sendAt && formatTime(sendAt) })}` : waiting;
}

/** A line for each node that has a backlog or is paused, and folded away, one for each other send node. */
export class SendNodes {
  private readonly busy = element('div');
  private readonly idle = element('div');
  private readonly others = element('details', 'sms-idle-nodes').append(
    element('summary', 'sms-quiet', t('nodes.others')),
    this.idle,
  );
  readonly element = element('div').append(this.busy, this.others);

  constructor(private readonly refresh: Refresh) {}

  update({ nodes, paused }: Overview): void {
    const busy = [...new Set([...nodes.map(({ node }) => node), ...paused.nodes])].sort();
    const idle = idsOfType('sms-send').filter((id) => !busy.includes(id));
    const list = (target: JQuery, ids: string[]): void => {
      const lines = ids.map((id) => ({
        id,
        name: nodeName(id),
        isPaused: paused.nodes.includes(id),
        hasBacklog: nodes.some(({ node }) => node === id),
      }));
      redraw(target, lines, () => lines.map((line) => this.draw(line)));
    };
    list(this.busy, busy);
    list(this.idle, idle);
    this.others.prop('hidden', idle.length === 0);

    // The counts change all the time, and redrawing a line for them would take its buttons from under the pointer.
    for (const [index, id] of busy.entries()) {
      const backlog: NodeBacklog = nodes.find(({ node }) => node === id) ?? { node: id, queued: 0, held: 'paused' };
      this.busy
        .find('.sms-node-state')
        .eq(index)
        .text(stateOf(backlog))
        .toggleClass('sms-held', Boolean(backlog.held ?? backlog.waitsFor));
    }
  }

  private draw({ id, name, isPaused, hasBacklog }: Line): JQuery {
    const selection = { filter: { node: id }, words: [`${t('filter.node')}: ${name}`] };
    const cancel = actionButton('ban', t('cancel.button'), () => cancelAll(selection, this.refresh));
    const buttons = actionRow([pauseButton({ node: id }, isPaused, this.refresh), ...(hasBacklog ? [cancel] : [])]);
    return element('div', 'sms-node').append(
      element('div', 'sms-line').append(element('span', '', name), buttons),
      element('div', 'sms-node-state sms-quiet'),
    );
  }
}
