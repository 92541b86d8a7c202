import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BoardAlarm } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { AlarmCard } from '../parts/alarm-card';
import { Action, Heading, Note } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { Icon } from '../parts/icon';
import { Take } from '../parts/take';
import { linkTo } from '../place';
import { type Group, GROUPS, inGroup } from '../standing';
import { t } from '../texts';
import { timeText } from '../time';

/** A button that has just moved under a finger waits this long, so that a tap takes what was aimed at. */
const SETTLE_MS = 600;
const SHOWN_AT_ONCE = 30;

export function Alarms(): VNode {
  const { state, isLive } = useBoard();
  const { alarms, onCall, isCut } = state;
  const [isFresh, setFresh] = useState(true);
  useEffect(() => setFresh(false), []);
  const open = inGroup(alarms, 'open');
  const silences = state.silences.filter(({ inForce }) => inForce).length;
  const calm = t(alarms.some(({ state }) => state !== 'cleared') ? 'calm.handled' : 'calm.none');
  return (
    <>
      <div class="heading">
        <Heading>{open.length > 0 ? t('group.open', { count: open.length }) : t('view.alarms')}</Heading>
        <TakeAll alarms={open} />
      </div>
      <div class="facts">
        {onCall && (
          <a href={linkTo('on-call')}>
            <Icon name="person" />
            {t('onCall.is', { name: onCall.name })}
            {onCall.until && ` ${t('until', { time: timeText(onCall.until) })}`}
          </a>
        )}
        {silences > 0 && (
          <a href={linkTo('silences')}>
            <Icon name="silence" />
            {t('silences.inForce', { count: silences })}
          </a>
        )}
      </div>
      {open.length === 0 && (
        <div class="card calm">
          <Icon name={isLive ? 'check' : 'offline'} />
          <p>{isLive ? calm : t('calm.unknown')}</p>
        </div>
      )}
      {GROUPS.map((group) => (
        <Section key={group} group={group} alarms={inGroup(alarms, group)} isFresh={isFresh} />
      ))}
      {isCut && <Note>{t('alarms.cut')}</Note>}
    </>
  );
}

/** `isFresh` says that the whole view has only now been drawn. */
function Section({ group, alarms, isFresh }: { group: Group; alarms: BoardAlarm[]; isFresh: boolean }): VNode | null {
  const { post } = useBoard();
  const [shown, setShown] = useState(SHOWN_AT_ONCE);
  if (alarms.length === 0) return null;
  const seeAll = async (): Promise<void> => void (await post('POST alarms/seen', { ids: alarms.map(({ id }) => id) }));
  return (
    <section>
      {group !== 'open' && (
        <div class="heading">
          <h2>{t(`group.${group}`, { count: alarms.length })}</h2>
          {group === 'ended' && alarms.length > 1 && <Action run={seeAll}>{t('seen.all')}</Action>}
        </div>
      )}
      <div class="cards">
        {alarms.slice(0, shown).map((alarm, place) => (
          <Row key={alarm.id} alarm={alarm} place={place} isFresh={isFresh} />
        ))}
      </div>
      {alarms.length > shown && (
        <button type="button" class="button more" onClick={() => setShown(shown * 3)}>
          {t('alarms.more', { count: alarms.length - shown })}
        </button>
      )}
    </section>
  );
}

function Row({ alarm, place, isFresh }: { alarm: BoardAlarm; place: number; isFresh: boolean }): VNode {
  const [settledAt, settle] = useState(isFresh ? place : -1);
  useEffect(() => {
    const timer = setTimeout(() => settle(place), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [place]);
  return (
    <AlarmCard alarm={alarm} isLink>
      <Take alarm={alarm} isHeld={settledAt !== place} />
    </AlarmCard>
  );
}

/** It takes the alarms that were shown when it was pressed, and none that has come since. */
function TakeAll({ alarms }: { alarms: BoardAlarm[] }): VNode {
  const { post } = useBoard();
  const [ids, setIds] = useState<string[]>();
  return (
    <>
      {alarms.length > 1 && <Action run={() => setIds(alarms.map(({ id }) => id))}>{t('takeAll.button')}</Action>}
      {ids && (
        <Dialog
          title={t('takeAll.title', { count: ids.length })}
          verb={t('takeAll.button')}
          submit={async () => t('takeAll.done', { count: (await post('POST alarms/take-all', { ids })).taken })}
          onClose={() => setIds(undefined)}
        >
          <p>{t('takeAll.means')}</p>
        </Dialog>
      )}
    </>
  );
}
