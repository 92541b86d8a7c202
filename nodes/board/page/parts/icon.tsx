import type { VNode } from 'preact';

const BELL = 'M6 10a6 6 0 0 1 12 0v4l2 3H4l2-3zM10 21h4';
const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z';

const PATHS = {
  alarms: BELL,
  silence: `${BELL}M3 3l18 18`,
  calendar: 'M4 6h16v14H4zM4 11h16M8 3v5M16 3v5',
  journal: 'M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01',
  reports: 'M5 20v-7M12 20V4M19 20V9',
  critical: 'M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM12 8v5M12 16.5h.01',
  warning: 'M12 3 2 20h20zM12 10v4M12 17h.01',
  check: 'M4 13l5 5L20 7',
  cross: `${RING}M9 9l6 6M15 9l-6 6`,
  clock: `${RING}M12 7v5l3 2`,
  person: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21c0-4 3-6 8-6s8 2 8 6',
  eye: 'M2 12s4-7 10-7 10 7 10 7-4 7-10 7S2 12 2 12zM12 9a3 3 0 1 0 0 6 3 3 0 0 0 0-6z',
  repeat: 'M4 11a8 8 0 0 1 14-4l2 2M20 4v5h-5M20 13a8 8 0 0 1-14 4l-2-2M4 20v-5h5',
  back: 'M15 5l-7 7 7 7',
  phone: 'M5 3h4l2 5-3 2a12 12 0 0 0 6 6l2-3 5 2v4a2 2 0 0 1-2 2A16 16 0 0 1 3 5a2 2 0 0 1 2-2z',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  offline: 'M2 9a15 15 0 0 1 20 0M5 13a10 10 0 0 1 14 0M9 16.5a5 5 0 0 1 6 0M12 20h.01M3 3l18 18',
  info: `${RING}M12 11v5M12 8h.01`,
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
