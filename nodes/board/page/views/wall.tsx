import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { WallAlarm, WallState } from '../../../../src/pipeline/views';
import { useLive } from '../live';
import { AlarmCard } from '../parts/alarm-card';
import { Banner } from '../parts/banner';
import { Awaited } from '../parts/basics';
import { Icon } from '../parts/icon';
import { GROUPS, inGroup } from '../standing';
import { t } from '../texts';
import { clockText, now, timeText } from '../time';
import { useAnswer } from '../use-answer';

/** No screen has room for more. */
const MOST_DRAWN = 120;

/** For a control room. It has nothing to press, and its running clock shows that the screen has not frozen. */
export function Wall(): VNode {
  const live = useLive('GET wall');
  const { state, error } = live;
  const isLive = live.link === 'live';
  const title = useAnswer('GET about', {}, { version: isLive }).answer?.title || t('view.alarms');
  useEffect(() => {
    document.title = title;
  }, [title]);
  return (
    <div class={`wall ${isLive ? '' : 'stale'}`}>
      <header>
        {error?.code !== 'wrong_key' && <Banner live={live} />}
        <div class="bar">
          <h1>{title}</h1>
          {state && <Facts state={state} />}
          {isLive && <time class="clock">{clockText(now(), true)}</time>}
        </div>
      </header>
      <main>{state ? <Tiles alarms={state.alarms} isLive={isLive} /> : <Awaited error={error} />}</main>
    </div>
  );
}

function Facts({ state: { onCall, silences } }: { state: WallState }): VNode {
  return (
    <div class="facts">
      {onCall?.name && (
        <span>
          <Icon name="person" />
          {t('onCall.is', { name: onCall.name })}
          {onCall.until && ` ${t('until', { time: timeText(onCall.until) })}`}
        </span>
      )}
      {silences > 0 && (
        <span>
          <Icon name="silence" />
          {t('silences.inForce', { count: silences })}
        </span>
      )}
    </div>
  );
}

/** Nobody scrolls a wall, so it says how many alarms do not fit. */
function Tiles({ alarms, isLive }: { alarms: WallAlarm[]; isLive: boolean }): VNode {
  const tiles = useRef<HTMLDivElement>(null);
  const [fitting, setFitting] = useState(alarms.length);
  useLayoutEffect(() => {
    const bottom = tiles.current?.getBoundingClientRect().bottom ?? 0;
    const cards = [...(tiles.current?.children ?? [])];
    setFitting(cards.filter((card) => card.getBoundingClientRect().bottom <= bottom + 1).length);
  });
  if (alarms.length === 0) {
    return (
      <div class="calm">
        <Icon name={isLive ? 'check' : 'offline'} />
        <p>{t(isLive ? 'calm.none' : 'calm.unknown')}</p>
      </div>
    );
  }
  const groups = GROUPS.map((group) => ({ group, own: inGroup(alarms, group, 'newest') })).filter(
    ({ own }) => own.length > 0,
  );
  const hidden = alarms.length - fitting;
  return (
    <>
      <div class="cards" ref={tiles}>
        {groups
          .flatMap(({ own }) => own)
          .slice(0, MOST_DRAWN)
          .map((alarm) => (
            <AlarmCard key={alarm.id} alarm={alarm} />
          ))}
      </div>
      <p class="sums" role="status">
        {groups.map(({ group, own }) => (
          <span key={group}>{t(`group.${group}`, { count: own.length })}</span>
        ))}
        {hidden > 0 && <b>{t('wall.hidden', { count: hidden })}</b>}
      </p>
    </>
  );
}
