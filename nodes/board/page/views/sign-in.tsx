import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { BoardAbout } from '../../../../src/pipeline/views';
import { call, CallError } from '../api';
import { useWork } from '../board';
import { Field, Problem } from '../parts/basics';
import { Icon } from '../parts/icon';
import { LANGUAGE, t } from '../texts';
import { LanguageChoice } from './account';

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

export function SignIn({ title, onSignedIn }: { title: string; onSignedIn(): Promise<void> }): VNode {
  const [number, setNumber] = useState('');
  const [code, setCode] = useState('');
  const [asksForCode, setAsksForCode] = useState(false);
  const [isCookieLost, setCookieLost] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const work = useWork();
  useEffect(() => input.current?.focus(), [asksForCode]);

  const requestCode = async (): Promise<void> => {
    await call('POST sign-in', { number, language: LANGUAGE });
    setCode('');
    setAsksForCode(true);
  };
  const openSession = async (): Promise<void> => {
    await call('POST session', { number, code: code.replace(/\D/g, '') });
    await call('GET alarms', {}).catch((error) =>
      setCookieLost(error instanceof CallError && error.code === 'signed_out'),
    );
    await onSignedIn();
  };
  const buttonClass = `button main ${work.isBusy ? 'off' : ''}`;

  if (!asksForCode) {
    return (
      <Door title={title} onSubmit={() => work.run(requestCode)}>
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
        {/* A phone may reload the page while its owner reads the text. */}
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
