import type { VNode } from 'preact';
import type { BoardAlarm } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { standingOf } from '../standing';
import { t } from '../texts';
import { Action } from './basics';

/** The one tap that an alarm needs, if it needs any: Take while it is open, and Seen once it has gone unseen. */
export function Take({ alarm, isHeld }: { alarm: BoardAlarm; isHeld?: boolean }): VNode | null {
  const { post, me } = useBoard();
  const { id, code, open, unseen, seenBy, reminding, by } = alarm;
  // The button goes once it has done its work, and would take the focus with it.
  const keepFocus = (): void => {
    const next = document.getElementById(`alarm-${id}`) ?? document.querySelector('h1');
    next?.focus({ preventScroll: true });
  };
  const take = async (): Promise<string> => {
    const { taken, alarm: after } = await post('POST alarms/take', { id });
    setTimeout(keepFocus);
    return taken ? t('take.done', { code }) : t('take.missed', { code, standing: standingOf(after).text });
  };
  const see = async (): Promise<void> => {
    await post('POST alarms/seen', { ids: [id] });
    setTimeout(keepFocus);
  };
  if (open) {
    const verb = reminding && by?.name === me ? 'keep' : 'take';
    return (
      <Action isMain icon="check" label={t(`${verb}.label`, { code })} isHeld={isHeld} run={take}>
        {t(`${verb}.button`)}
      </Action>
    );
  }
  if (!unseen || seenBy || alarm.clearedBy) return null;
  return (
    <Action icon="eye" label={t('seen.label', { code })} isHeld={isHeld} run={see}>
      {t('seen.button')}
    </Action>
  );
}
