import type { ListedAlarm, StoryEntry } from '../../../src/alarm/record';
import { note, type Tone } from '../../editor/dom';
import { timelineStep } from './entry-list';
import { stateLabel, t } from './view';

/** Words how an alarm stands, and how it came to. */

const TONES: Record<StoryEntry['event'], Tone> = {
  raised: 'bad',
  step: 'neutral',
  held: 'warning',
  alerted: 'info',
  delivered: 'info',
  declined: 'warning',
  problem: 'warning',
  unanswered: 'bad',
  taken: 'good',
  replaced: 'neutral',
  cleared: 'good',
};

const showsTold = ({ event }: StoryEntry): boolean => ['alerted', 'delivered', 'declined'].includes(event);

export function stateOf(alarm: ListedAlarm): JQuery {
  const { state, step, by, waitingFor, replaced, unseen } = alarm;
  if (replaced) return stateLabel('neutral', t('alarms.events.replaced'));
  if (unseen) return stateLabel('warning', t('alarms.unseen'));
  const taker = by?.name || by?.number;
  if (state === 'taken' && taker) return stateLabel('good', t('alarms.takenBy', { name: taker }));
  if (state === 'raised' && step > 0 && waitingFor.length > 0)
    return stateLabel('bad', t('alarms.waitingFor', { names: waitingFor.join(', ') }));
  return stateLabel(TONES[state], t(`alarms.events.${state}`));
}

/** What must be seen without unfolding the alarm. */
export function notesOn(alarm: ListedAlarm): JQuery[] {
  const { state, chattering, replaced, nodeGone } = alarm;
  return [
    untoldNote(alarm) ?? [],
    chattering && !replaced && state !== 'cleared' ? note('info', t('alarms.chattering')) : [],
    nodeGone ? note('warning', t('alarms.nodeGone')) : [],
  ].flat();
}

function untoldNote({ open, state, step, waitingFor, story }: ListedAlarm): JQuery | undefined {
  if (!open || waitingFor.length > 0) return undefined;
  const wasTold = story.some(showsTold);
  if (state === 'unanswered' && wasTold) return undefined;
  const untold = t(wasTold ? 'alarms.untold.inStep' : 'alarms.untold.atAll');
  if (state === 'raised' && step === 0) return note('info', untold, t('alarms.untold.delay'));
  const latest = story.findLast((entry) => showsTold(entry) || entry.event === 'held' || entry.event === 'problem');
  if (latest && !showsTold(latest))
    return note(latest.cause === 'group' ? 'info' : 'warning', untold, reasonIn(latest));
  return state === 'raised' ? note('info', untold, t('alarms.untold.sending')) : note('warning', untold);
}

/** The runtime's detail is in English, and adds something only to a provider's failure. */
function reasonIn({ cause, detail = '' }: StoryEntry): string {
  if (!cause) return detail;
  return `${t(`alarms.held.${cause}`)} ${cause === 'provider' ? detail : ''}`.trim();
}

export function storyStep(entry: StoryEntry): JQuery {
  const { event, who = [], at } = entry;
  const reason = event === 'replaced' ? t('alarms.replacedBy') : reasonIn(entry);
  const detail = [who.join(', '), reason].filter(Boolean).join(': ');
  return timelineStep(TONES[event], t(`alarms.events.${event}`), detail, at);
}
