import type { ListedAlarm, StoryEntry } from '../../../src/message/alarm/record';
import { callAdmin } from '../../editor/admin';
import { element, type Tone } from '../../editor/dom';
import { nodeName } from '../../editor/node-names';
import { formatNumber } from '../../editor/texts';
import { confirm } from './dialog';
import { facts, summary, timelineStep } from './entry-list';
import { act, actionButton, actionRow, type Refresh, stateLabel, t } from './view';

const TONES: Record<StoryEntry['event'], Tone> = {
  raised: 'bad',
  alerted: 'info',
  problem: 'warning',
  unanswered: 'bad',
  taken: 'good',
  cleared: 'good',
};

function stateOf({ state, by, story }: ListedAlarm): string {
  const taker = by?.name || by?.number;
  if (state === 'taken' && taker) return t('alarms.takenBy', { name: taker });
  const names = story.findLast(({ event }) => event === 'alerted')?.who?.join(', ');
  return state === 'raised' && names ? t('alarms.waitingFor', { names }) : t(`alarms.events.${state}`);
}

function storyStep({ event, who = [], detail, at }: StoryEntry): JQuery {
  return timelineStep(TONES[event], t(`alarms.events.${event}`), detail ?? who.join(', '), at);
}

function actionsFor({ id, code, open, state }: ListedAlarm, refresh: Refresh): JQuery[] {
  const offer = (action: 'take' | 'clear', iconName: string): JQuery => {
    const run = async (): Promise<undefined> => {
      await callAdmin(`POST sms-admin/alarms/${action}`, { id });
    };
    return actionButton(iconName, t(`alarms.${action}.button`), () =>
      confirm(t(`alarms.${action}.confirm`, { code }), t(`alarms.${action}.confirmed`), () => void act(run, refresh)),
    );
  };
  if (open) return [offer('take', 'hand-paper-o'), offer('clear', 'check')];
  return state === 'taken' ? [offer('clear', 'check')] : [];
}

export function drawAlarm(alarm: ListedAlarm, refresh: Refresh): JQuery[] {
  const { code, key, text, state, count, open, raisedAt } = alarm;
  const title = [t('alarms.title', { code }), key].filter(Boolean).join(' · ');
  const head = summary(title, stateLabel(TONES[state], stateOf(alarm)), text, raisedAt);
  const body = element('div', 'sms-entry-body').append(
    element('ol', 'sms-timeline').append(alarm.story.map(storyStep)),
    facts({ node: nodeName(alarm.node), key, count: count > 1 ? formatNumber(count) : undefined }),
  );
  // An open alarm can be taken without unfolding it first.
  (open ? head : body).append(actionRow(actionsFor(alarm, refresh)));
  return [head, body];
}
