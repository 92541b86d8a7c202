import type { VNode } from 'preact';
import { WALL_KEY } from '../api';
import type { Live } from '../live';
import { t } from '../texts';
import { clockText, dayOf, dayText, now } from '../time';
import { Icon } from './icon';

/** Says when what is shown cannot be trusted. A frozen list that looks calm is the worst that a board can do. */
export function Banner({ live }: { live: Live<'GET alarms'> | Live<'GET wall'> }): VNode {
  const { link, error, state, confirmedAt } = live;
  const day = dayOf(confirmedAt);
  const time = `${day === dayOf(now()) ? '' : `${dayText(day)}, `}${clockText(confirmedAt, true)}`;
  const isOwn = error && ['store', 'origin', 'wrong_key'].includes(error.code);
  return (
    <div role="alert">
      {link === 'lost' && (
        <div class="banner lost">
          <Icon name="offline" />
          <p>
            <strong>{t(error?.code === 'store' ? 'link.noStore' : 'link.lost')}</strong>
            {state && t('link.since', { time })} {isOwn ? error.message : t('link.trying')}
          </p>
        </div>
      )}
      {link === 'waking' && state && <div class="banner">{t('link.waking')}</div>}
      {link === 'live' && state?.store === 'memory' && (
        <div class="banner">
          <Icon name="info" />
          <p>{t(WALL_KEY === null ? 'link.memory' : 'link.wallMemory')}</p>
        </div>
      )}
    </div>
  );
}
