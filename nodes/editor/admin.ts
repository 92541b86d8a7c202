import type { Failure } from '../../src/message/errors';
import type { AdminApi } from '../admin/api';
import { note } from './dom';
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
  ) {
    super(failure?.message ?? `HTTP ${status}`);
  }

  get forbidden(): boolean {
    return this.status === 401 || this.status === 403;
  }
}

/** Calls an admin route. Only jQuery requests with a relative URL get the admin root and the user's token. */
export function callAdmin<R extends Route>(route: R, input: Input<R>): Promise<AdminApi[R]['answer']> {
  const [method, url] = route.split(' ');
  const payload =
    method === 'GET'
      ? { data: input as JQuery.PlainObject, cache: false }
      : { data: JSON.stringify(input), contentType: 'application/json' };
  return new Promise((resolve, reject) => {
    void $.ajax({
      method,
      url,
      dataType: 'json',
      ...payload,
      success: resolve,
      error: ({ status, responseJSON }) => reject(new AdminError(status, responseJSON?.error)),
    });
  });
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
  if (error.forbidden) return note('warning', t('admin.forbidden'));
  return note('bad', error.status === 0 ? t('admin.offline') : t('admin.failed', { status: error.status }));
}
