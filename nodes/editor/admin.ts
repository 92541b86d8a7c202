import type { Failure } from '../../src/common/errors';
import type { AdminApi, AdminDownloads } from '../admin/api';
import { element, note } from './dom';
import type { Translate } from './texts';

type Route = keyof AdminApi;
type Input<R extends Route> = AdminApi[R] extends { query: infer Query }
  ? Query
  : AdminApi[R] extends { body: infer Body }
    ? Body
    : never;

export class AdminError extends Error {
  constructor(
    readonly status: number,
    readonly failure?: Failure,
    private readonly answer?: string,
  ) {
    super(failure?.message ?? `HTTP ${status}`);
  }

  get forbidden(): boolean {
    return this.status === 401 || this.status === 403;
  }

  /** Node-RED answers 401 to both, but gives a body only when it does not know the user. */
  get loggedOut(): boolean {
    return this.status === 401 && this.answer === 'Unauthorized';
  }
}

/** Only jQuery requests with a relative URL get the admin root and the user's token. */
function request<Answer>(route: string, options: JQuery.AjaxSettings): Promise<Answer> {
  const [method, url] = route.split(' ');
  return new Promise((resolve, reject) => {
    void $.ajax({
      method,
      url,
      ...options,
      success: resolve,
      error: ({ status, responseText }) => reject(new AdminError(status, failureIn(responseText), responseText)),
    });
  });
}

function failureIn(answer: string): Failure | undefined {
  try {
    return (JSON.parse(answer) as { error?: Failure }).error;
  } catch {
    return undefined;
  }
}

export function callAdmin<R extends Route>(route: R, input: Input<R>): Promise<AdminApi[R]['answer']> {
  const payload = route.startsWith('GET')
    ? { data: input as JQuery.PlainObject, cache: false }
    : { data: JSON.stringify(input), contentType: 'application/json' };
  return request(route, { dataType: 'json', ...payload });
}

/** Saves a route's answer as a file. A plain link would not carry the user's token. */
export async function downloadFromAdmin<R extends keyof AdminDownloads>(
  route: R,
  query: AdminDownloads[R]['query'],
  fileName: string,
): Promise<void> {
  const text = await request<string>(route, { data: query, cache: false, dataType: 'text' });
  // Reading the answer as text drops its byte order mark, without which Excel does not take a file for UTF-8.
  const href = URL.createObjectURL(new Blob(['\uFEFF', text]));
  element('a').attr({ href, download: fileName })[0]?.click();
  URL.revokeObjectURL(href);
}

export const mayWrite = (): boolean => RED.user.hasPermission('sms.write');

/** The runtime words its messages in English, so the code's meaning in the user's language leads. */
export function failureNote(t: Translate, { code, message, providerCode }: Failure): JQuery {
  const meaning = t.optional(`errors.${code}`) ?? code;
  return note('bad', providerCode ? `${meaning} (${providerCode})` : meaning, message);
}

export function errorNote(t: Translate, error: unknown): JQuery {
  if (!(error instanceof AdminError)) return note('bad', String(error));
  if (error.failure?.code) return failureNote(t, error.failure);
  if (error.loggedOut) return note('warning', t('admin.loggedOut'));
  if (error.forbidden) return note('warning', t('admin.forbidden'));
  return note('bad', error.status === 0 ? t('admin.offline') : t('admin.failed', { status: error.status }));
}
