import type { ListedAlarm } from '../../../src/alarm/record';
import { element } from '../../editor/dom';
import { nodeName } from '../../editor/node-names';
import { formatNumber } from '../../editor/texts';
import { clearButton, takeButton } from './alarm-actions';
import { isPresent, notesOn, severityTag, stateOf, storyOf } from './alarm-state';
import { facts, summary } from './entry-list';
import { silenceAlarm } from './silence-dialog';
import { actionButton, actionRow, type Refresh, t } from './view';

function actionsFor(alarm: ListedAlarm, refresh: Refresh): JQuery[] {
  if (!isPresent(alarm)) return [];
  const silence = actionButton('bell-slash-o', t('silences.button'), () => silenceAlarm(alarm, refresh));
  return [
    alarm.open ? takeButton(alarm, refresh) : [],
    clearButton(alarm, refresh),
    alarm.nodeGone ? [] : silence,
  ].flat();
}

export function drawAlarm(alarm: ListedAlarm, refresh: Refresh): JQuery[] {
  const { code, key, text, count, open, nodeGone, raisedAt } = alarm;
  const title = [t('alarms.title', { code }), key].filter(Boolean).join(' · ');
  const head = summary(title, stateOf(alarm), text, raisedAt).append(notesOn(alarm));
  head.children('.sms-entry-text, time').wrapAll(element('span', 'sms-alarm-text')).first().after(severityTag(alarm));
  const body = element('div', 'sms-entry-body').append(
    element('ol', 'sms-timeline').append(storyOf(alarm)),
    facts({ node: nodeName(alarm.node), key, count: count > 1 ? formatNumber(count) : undefined }),
  );
  // An alarm that needs somebody to act can be dealt with without unfolding it first.
  (open || nodeGone ? head : body).append(actionRow(actionsFor(alarm, refresh)));
  return [head, body];
}
