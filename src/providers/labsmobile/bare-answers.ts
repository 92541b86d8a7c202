import { isHtml } from '../common/body';
import type { HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { type LabsMobileAnswer, readPrices, resultOf } from './answers';
import { LOGIN_PROBE, STATUS_PATH } from './requests';

/**
 * LabsMobile's older endpoints refuse with an HTTP status alone, and so does a firewall. Where the two look alike, the
 * JSON API is asked, which always answers in LabsMobile's own words.
 */
export async function identify(
  { path }: HttpRequest,
  answer: HttpAnswer,
  ask: (request: HttpRequest) => Promise<HttpAnswer>,
): Promise<LabsMobileAnswer> {
  const { status, text } = answer;
  if (status < 401 || status > 404 || resultOf(answer).meaning) return answer;
  // These two are no stranger's: a proxy asks for its login with 407, and a portal asks for money with a page.
  if (status <= 402 && text.trim() === '') return { ...answer, bare: true };
  if (path.startsWith('/json/') || (status === 404 && isHtml(text))) return answer;

  // The first request was refused in any case, so a failure of this one must not put it in doubt.
  const second = await ask(LOGIN_PROBE).catch(() => undefined);
  if (!second) return answer;
  const { meaning } = resultOf(second);
  if (meaning) return meaning.error === 'auth' ? second : answer;
  return status === 404 && path === STATUS_PATH && readPrices(second) ? { ...answer, bare: true } : answer;
}
