import { useEffect, useState } from 'preact/hooks';
import { type AnswerOf, call, type CallError, errorOf, type ParamsOf, type RouteName } from './api';

const RETRY_MS = 3000;

interface Asked<Answer> {
  answer?: Answer;
  error?: CallError;
}

/**
 * Asks a route, and again when `version` changes or `everyMs` has passed. The last answer stays meanwhile, as long as
 * the question is the same.
 */
export function useAnswer<Name extends RouteName>(
  route: Name,
  params: ParamsOf<Name>,
  { version, everyMs }: { version?: unknown; everyMs?: number } = {},
): Asked<AnswerOf<Name>> {
  const question = route + JSON.stringify(params);
  const [asked, setAsked] = useState<Asked<AnswerOf<Name>> & { question?: string }>({});
  useEffect(() => {
    let isWanted = true;
    let timer: number | undefined;
    const ask = async (): Promise<void> => {
      let waitMs = everyMs;
      try {
        const answer = await call(route, params);
        if (isWanted) setAsked({ question, answer });
      } catch (cause) {
        const error = errorOf(cause);
        if (isWanted) setAsked((last) => ({ ...(last.question === question && last), question, error }));
        waitMs = error.code === 'invalid' || error.code === 'not_found' ? undefined : RETRY_MS;
      }
      if (isWanted && waitMs) timer = setTimeout(() => void ask(), waitMs);
    };
    void ask();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [question, version]);
  return asked.question === question ? asked : {};
}
