import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { BoardAbout } from '../../../../src/pipeline/views';
import { call, CallError } from '../api';
import { useWork } from '../board';
import { Field, Note, Problem } from '../parts/basics';
import { Icon } from '../parts/icon';
import { prefer, preference } from '../preferences';
import { LANGUAGE, t } from '../texts';
import { LanguageChoice } from './account';

const CODE_MS = 5 * 60_000;

function Door(props: { title: string; onSubmit(): void; children: ComponentChildren }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault();
    props.onSubmit();
  };
  return (
    <main class="door">
      <span class="emblem">
        <Icon name="alarms" />
      </span>
      <h1>{props.title || t('view.alarms')}</h1>
      <form class="card" onSubmit={submit}>
        {props.children}
      </form>
      <LanguageChoice />
    </main>
  );
}

interface SignInProps {
  title: string;
  /** This page has shown the board, and its reader did not sign out. */
  hasEnded: boolean;
  onSignedIn(): Promise<void>;
}

/** The number that a code was just asked for. A phone may reload the page while its owner reads the text. */
function numberAwaitingCode(): string {
  const [, askedAt, number = ''] = /^(\d+) (.*)/.exec(preference('code') ?? '') ?? [];
  return Date.now() - Number(askedAt) < CODE_MS ? number : '';
}

export function SignIn({ title, hasEnded, onSignedIn }: SignInProps): VNode {
  const [number, setNumber] = useState(numberAwaitingCode);
  const [code, setCode] = useState('');
  const [asksForCode, setAsksForCode] = useState(number !== '');
  const [isCookieLost, setCookieLost] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const work = useWork();
  useEffect(() => input.current?.focus(), [asksForCode]);

  const requestCode = async (): Promise<void> => {
    await call('POST sign-in', { number, language: LANGUAGE });
    prefer('code', `${Date.now()} ${number}`);
    setCode('');
    setAsksForCode(true);
  };
  const openSession = async (): Promise<void> => {
    await call('POST session', { number, code: code.replace(/\D/g, '') });
    prefer('code', '');
    await call('GET alarms', {}).catch((error) =>
      setCookieLost(error instanceof CallError && error.code === 'signed_out'),
    );
    await onSignedIn();
  };
  const buttonClass = `button main ${work.isBusy ? 'off' : ''}`;

  if (!asksForCode) {
    return (
      <Door title={title} onSubmit={() => work.run(requestCode)}>
        {hasEnded && <Note>{t('signIn.ended')}</Note>}
        <p>{t('signIn.intro')}</p>
        <Field key="number" label={t('signIn.number')}>
          <input
            ref={input}
            type="tel"
            autocomplete="tel"
            required
            maxLength={40}
            value={number}
            onInput={(event) => setNumber(event.currentTarget.value)}
          />
        </Field>
        <Problem text={work.error} />
        <button class={buttonClass}>{t('signIn.send')}</button>
        <button
          type="button"
          class="button plain"
          onClick={() => input.current?.reportValidity() && setAsksForCode(true)}
        >
          {t('signIn.haveCode')}
        </button>
      </Door>
    );
  }
  return (
    <Door title={title} onSubmit={() => work.run(openSession)}>
      <p>{t('signIn.sent', { number })}</p>
      <Field key="code" label={t('signIn.code')}>
        <input
          ref={input}
          class="digits"
          inputMode="numeric"
          autocomplete="one-time-code"
          required
          maxLength={12}
          value={code}
          onInput={(event) => setCode(event.currentTarget.value)}
        />
      </Field>
      <Problem text={isCookieLost ? t('signIn.noCookie') : work.error} />
      <button class={buttonClass}>{t('signIn.submit')}</button>
      <button type="button" class="button plain" onClick={() => work.run(async () => setAsksForCode(false))}>
        {t('signIn.again')}
      </button>
    </Door>
  );
}

/** For a board that is open to whoever can reach it. */
export function PickName({ about, onPick }: { about: BoardAbout; onPick(name: string): void }): VNode {
  const [name, setName] = useState('');
  return (
    <Door title={about.title} onSubmit={() => onPick(name.trim())}>
      <p>{t('name.intro')}</p>
      <div class="names">
        {about.names?.map((one) => (
          <button key={one} type="button" class="button" onClick={() => onPick(one)}>
            {one}
          </button>
        ))}
      </div>
      <Field label={t('name.other')}>
        <input
          autocomplete="name"
          required
          maxLength={64}
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
      </Field>
      <button class="button main">{t('name.submit')}</button>
    </Door>
  );
}
