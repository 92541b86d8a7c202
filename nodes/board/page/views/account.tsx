import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useBoard, useWork } from '../board';
import { Choice, Problem } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { applyTheme, prefer, preference } from '../preferences';
import { LANGUAGE, t } from '../texts';

const THEMES = ['auto', 'light', 'dark'] as const;

export function LanguageChoice(): VNode {
  const choose = (language: string): void => {
    prefer('lang', language);
    const address = new URL(location.href);
    address.searchParams.set('lang', language);
    location.replace(address);
  };
  const options: [string, string][] = [
    ['en', 'English'],
    ['es', 'Español'],
  ];
  return <Choice legend={t('account.language')} options={options} value={LANGUAGE} onChange={choose} />;
}

export function Account({ leave, onClose }: { leave(): Promise<void>; onClose(): void }): VNode {
  const { me, state } = useBoard();
  const [theme, setTheme] = useState(preference('theme') ?? 'auto');
  const work = useWork();
  const chooseTheme = (chosen: string): void => {
    prefer('theme', chosen);
    applyTheme();
    setTheme(chosen);
  };
  return (
    <Dialog title={me} onClose={onClose}>
      <LanguageChoice />
      <Choice
        legend={t('account.theme')}
        options={THEMES.map((name) => [name, t(`theme.${name}`)])}
        value={theme}
        onChange={chooseTheme}
      />
      <button type="button" class="button" onClick={() => work.run(leave)}>
        {t(state.me ? 'account.signOut' : 'account.changeName')}
      </button>
      <Problem text={work.error} />
    </Dialog>
  );
}
