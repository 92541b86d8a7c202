import { createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { BoardState } from '../../../src/pipeline/views';
import { type AnswerOf, errorOf, type ParamsOf, type RouteName } from './api';

/** What every view of somebody who is signed in can use. */
export interface Board {
  state: BoardState;
  me: string;
  isLive: boolean;
  /** Changes something, and resolves once the state shows it. */
  post<Name extends RouteName>(route: Name, params: ParamsOf<Name>): Promise<AnswerOf<Name>>;
  /** Tells how an action ended. */
  say(text: string, isError?: boolean): void;
}

export const BoardContext = createContext<Board | undefined>(undefined);

export function useBoard(): Board {
  const board = useContext(BoardContext);
  if (!board) throw new Error('This part of the page needs a session.');
  return board;
}

export interface Work {
  isBusy: boolean;
  error?: string;
  /** Does nothing while the last is still running. */
  run(work: () => Promise<unknown>): void;
}

export function useWork(onError?: (text: string) => void): Work {
  const [status, setStatus] = useState<Omit<Work, 'run'>>({ isBusy: false });
  const run = (work: () => Promise<unknown>): void => {
    if (status.isBusy) return;
    setStatus({ isBusy: true });
    work().then(
      () => setStatus({ isBusy: false }),
      (cause) => {
        const error = errorOf(cause).message;
        setStatus({ isBusy: false, error });
        onError?.(error);
      },
    );
  };
  return { ...status, run };
}
