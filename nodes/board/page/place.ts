import { useLayoutEffect, useState } from 'preact/hooks';
import { queryOf } from './api';

/** Where the reader is. It lives in the address after `#`, so that Back works and a view can be shared. */

export const VIEWS = ['alarms', 'on-call', 'silences', 'journal', 'reports'] as const;
export type View = (typeof VIEWS)[number];

export interface Place {
  view: View;
  /** The id of the alarm whose details are shown. A text's link has nothing else after the `#`. */
  alarm?: string;
  params: Record<string, string>;
}

export const linkTo = (view: View, params: object = {}): string => `#/${view}${queryOf(params)}`;

function currentPlace(): Place {
  const [path = '', query] = location.hash.slice(1).split('?');
  // A phone may take the full stop after a link for a part of it.
  const alarm = /^\w+/.exec(path)?.[0];
  const view = VIEWS.find((one) => `/${one}` === path) ?? 'alarms';
  return { view, alarm, params: Object.fromEntries(new URLSearchParams(query)) };
}

/** `cameFrom` is the address of the last list that was shown. */
export function usePlace(): Place & { cameFrom: string } {
  const [place, setPlace] = useState(() => ({ ...currentPlace(), cameFrom: linkTo('alarms') }));
  useLayoutEffect(() => {
    const follow = (): void =>
      setPlace((last) => {
        const next = currentPlace();
        const cameFrom = last.alarm ? last.cameFrom : linkTo(last.view, last.params);
        return { ...next, view: next.alarm ? last.view : next.view, cameFrom };
      });
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return place;
}
