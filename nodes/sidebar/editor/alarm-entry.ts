import type { ListedAlarm } from '../../../src/alarm/record';
import { element } from '../../editor/dom';
import { nodeName } from '../../editor/node-names';
import { formatNumber } from '../../editor/texts';
import { clearButton, takeButton } from './alarm-actions';
import { notesOn, stateOf, storyStep } from './alarm-state';
import { facts, summary } from './entry-list';
import { actionRow, type Refresh, t } from './view';

function actionsFor(alarm: ListedAlarm, refresh: Refresh): JQuery[] {
  if (alarm.open) return [takeButton(alarm, refresh), clearButton(alarm, refresh)];
  return alarm.state === 'taken' && !alarm.replaced ? [clearButton(alarm, refresh)] : [];
}

export function drawAlarm(alarm: ListedAlarm, refresh: Refresh): JQuery[] {
  const { code, key, text, count, open, nodeGone, raisedAt } = alarm;
  const title = [t('alarms.title', { code }), key].filter(Boolean).join(' · ');
  const head = summary(title, stateOf(alarm), text, raisedAt).append(notesOn(alarm));
  const body = element('div', 'sms-entry-body').append(
    element('ol', 'sms-timeline').append(alarm.story.map(storyStep)),
    facts({ node: nodeName(alarm.node), key, count: count > 1 ? formatNumber(count) : undefined }),
  );
  // An alarm that needs somebody to act can be dealt with without unfolding it first.
  (open || nodeGone ? head : body).append(actionRow(actionsFor(alarm, refresh)));
  return [head, body];
}
