import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BoardAbout } from '../../../src/pipeline/views';
import { call } from './api';
import { type Board, BoardContext } from './board';
import { useLive } from './live';
import { Banner } from './parts/banner';
import { Awaited } from './parts/basics';
import { Icon, type IconName } from './parts/icon';
import { linkTo, usePlace, type View, VIEWS } from './place';
import { prefer, preference } from './preferences';
import { groupOf } from './standing';
import { t } from './texts';
import { foreignZone } from './time';
import { useAnswer } from './use-answer';
import { Account } from './views/account';
import { Alarms } from './views/alarms';
import { Details } from './views/details';
import { Journal } from './views/journal';
import { OnCall } from './views/on-call';
import { Reports } from './views/reports';
import { PickName, SignIn } from './views/sign-in';
import { Silences } from './views/silences';

const SAID_MS = { news: 5000, error: 15_000 };

const PAGES: Record<View, { icon: IconName; Page(props: { params: Record<string, string> }): VNode }> = {
  alarms: { icon: 'alarms', Page: Alarms },
  'on-call': { icon: 'calendar', Page: OnCall },
  silences: { icon: 'silence', Page: Silences },
  journal: { icon: 'journal', Page: Journal },
  reports: { icon: 'reports', Page: Reports },
};

export function App(): VNode {
  const live = useLive('GET alarms');
  const { state, link } = live;
  const isSignedOut = live.error?.code === 'signed_out';
  // A deploy may have changed the kind of access.
  const { answer: about } = useAnswer('GET about', {}, { version: `${isSignedOut} ${state?.me} ${link === 'lost'}` });
  const [picked, setPicked] = useState(preference('name') ?? '');
  const [hasLeft, setLeft] = useState(false);
  const [said, setSaid] = useState<{ text: string; isError?: boolean }>();
  const open = state?.alarms.filter((alarm) => groupOf(alarm) === 'open').length ?? 0;

  useEffect(() => {
    const count = open > 0 ? `(${open}) ` : '';
    const mark = link === 'lost' && !isSignedOut ? `${t('link.lost')} · ` : count;
    document.title = mark + (about?.title || t('view.alarms'));
  }, [about, open, link, isSignedOut]);
  useEffect(() => {
    const timer = setTimeout(() => setSaid(undefined), said?.isError ? SAID_MS.error : SAID_MS.news);
    return () => clearTimeout(timer);
  }, [said]);

  const pick = (name: string): void => {
    prefer('name', name);
    setPicked(name);
  };
  if (about && isSignedOut)
    return <SignIn title={about.title} hasEnded={live.confirmedAt > 0 && !hasLeft} onSignedIn={() => live.refresh()} />;
  if (!about || !state) {
    return (
      <main>
        {!isSignedOut && <Banner live={live} />}
        <Awaited />
      </main>
    );
  }
  const me = state.me ?? picked;
  if (!me) return <PickName about={about} onPick={pick} />;

  const board: Board = {
    state,
    me,
    isLive: link === 'live',
    post: (route, params) => call(route, { ...params, ...(!state.me && { by: me }) }).finally(() => live.refresh()),
    say: (text, isError) => setSaid({ text, isError }),
  };
  const leave = async (): Promise<void> => {
    if (!state.me) return pick('');
    setLeft(true);
    await call('POST sign-out', {});
    await live.refresh();
  };
  return (
    <BoardContext.Provider value={board}>
      <Shell about={about} board={board} open={open} banner={<Banner live={live} />} leave={leave} />
      <div class="said" role="status">
        {said && <p class={said.isError ? 'failed' : ''}>{said.text}</p>}
      </div>
    </BoardContext.Provider>
  );
}

interface ShellProps {
  about: BoardAbout;
  board: Board;
  /** How many alarms need somebody. */
  open: number;
  banner: VNode;
  leave(): Promise<void>;
}

function Shell({ about, board, open, banner, leave }: ShellProps): VNode {
  const { view, alarm, params, cameFrom } = usePlace();
  const [showsAccount, setShowsAccount] = useState(false);
  const { Page } = PAGES[view];
  const counts: Partial<Record<View, number>> = {
    alarms: open,
    silences: board.state.silences.filter(({ inForce }) => inForce).length,
  };
  const zone = foreignZone();
  return (
    <div class={`shell ${board.isLive ? '' : 'stale'}`}>
      <header>
        {banner}
        <div class="bar">
          <span class="title">{about.title}</span>
          {board.isLive && <span class="live">{t('link.live')}</span>}
          <button type="button" class="me" aria-haspopup="dialog" onClick={() => setShowsAccount(true)}>
            <Icon name="person" />
            <span>{board.me}</span>
          </button>
        </div>
      </header>
      <nav aria-label={t('views')}>
        {VIEWS.map((name) => (
          <a key={name} href={linkTo(name)} aria-current={name === view ? 'page' : undefined}>
            <Icon name={PAGES[name].icon} />
            <span>{t(`view.${name}`)}</span>
            {!!counts[name] && <b class="count">{counts[name]}</b>}
          </a>
        ))}
      </nav>
      <main>
        {zone && <p class="zone">{t('time.zone', { zone })}</p>}
        {alarm ? <Details key={alarm} id={alarm} back={cameFrom} /> : <Page params={params} />}
      </main>
      <div class="spoken" role="status">
        {open > 0 && t('group.open', { count: open })}
      </div>
      {showsAccount && <Account leave={leave} onClose={() => setShowsAccount(false)} />}
    </div>
  );
}
