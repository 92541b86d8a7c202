import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { CallError } from '../api';
import { useBoard, useWork } from '../board';
import { t } from '../texts';
import { Icon, type IconName } from './icon';

interface Parent {
  children?: ComponentChildren;
}

/** A view's heading. It takes the focus, so that a screen reader says where the reader has come. */
export function Heading({ children }: Parent): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    scrollTo(0, 0);
    heading.current?.focus({ preventScroll: true });
  }, []);
  return (
    <h1 ref={heading} tabIndex={-1}>
      {children}
    </h1>
  );
}

interface ActionProps extends Parent {
  icon?: IconName;
  isMain?: boolean;
  /** For a screen reader, where the button's own word does not say what it is about. */
  label?: string;
  isHeld?: boolean;
  /** What it gives is said once it is done. */
  run(): Promise<string | void> | void;
}

/** A button that changes something. It keeps the focus while it cannot be used, which a disabled one would lose. */
export function Action({ icon, isMain, label, isHeld, run, children }: ActionProps): VNode {
  const { isLive, say } = useBoard();
  const work = useWork((error) => say(error, true));
  const isOff = !isLive || work.isBusy;
  const act = async (): Promise<void> => {
    const result = await run();
    if (result) say(result);
  };
  return (
    <button
      type="button"
      class={`button ${isMain ? 'main' : ''} ${isOff ? 'off' : ''}`}
      aria-label={label}
      aria-disabled={isOff || isHeld}
      onClick={() => isOff || isHeld || work.run(act)}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function Field({ label, children }: Parent & { label: string }): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

interface ChoiceProps<Value> {
  legend: string;
  options: [value: Value, text: string][];
  value: Value;
  onChange(value: Value): void;
}

export function Choice<Value>({ legend, options, value, onChange }: ChoiceProps<Value>): VNode {
  return (
    <fieldset class="choice">
      <legend>{legend}</legend>
      {options.map(([option, text]) => (
        <label key={text}>
          <input type="radio" name={legend} checked={option === value} onChange={() => onChange(option)} />
          <span>{text}</span>
        </label>
      ))}
    </fieldset>
  );
}

export function Note({ icon = 'info', children }: Parent & { icon?: IconName }): VNode {
  return (
    <p class="note">
      <Icon name={icon} />
      <span>{children}</span>
    </p>
  );
}

export function Problem({ text }: { text?: string }): VNode {
  return <div role="alert">{text && <p class="problem">{text}</p>}</div>;
}

/** Stands in for an answer that has not come. */
export function Awaited({ error }: { error?: CallError }): VNode {
  return <div role="status">{error ? <Note>{error.message}</Note> : <p class="empty">{t('loading')}</p>}</div>;
}
