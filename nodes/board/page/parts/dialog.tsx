import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useBoard, useWork } from '../board';
import { t } from '../texts';
import { Problem } from './basics';

interface DialogProps {
  title: string;
  /** The word on the button that submits it. Without `submit`, it can only be closed. */
  verb?: string;
  /** What it gives is said once the dialog has closed. If it fails, the dialog stays and says why. */
  submit?(): Promise<string>;
  onClose(): void;
  children?: ComponentChildren;
}

export function Dialog({ title, verb, submit, onClose, children }: DialogProps): VNode {
  const { say } = useBoard();
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const work = useWork();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // Closing it the browser's way gives the focus back to where it was.
  const close = (): void => dialog.current?.close();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (!submit) return;
    work.run(async () => {
      say(await submit());
      close();
    });
  };
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <form onSubmit={onSubmit}>
        <h2 id={titleId} tabIndex={-1} autofocus>
          {title}
        </h2>
        {children}
        <Problem text={work.error} />
        <div class="buttons">
          <button type="button" class="button" onClick={close}>
            {t(submit ? 'back' : 'close')}
          </button>
          {submit && (
            <button class={`button main ${work.isBusy ? 'off' : ''}`} aria-disabled={work.isBusy}>
              {verb}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}
