import { pipeline as pipe } from 'node:stream/promises';
import { failureOf, SmsError } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { AdminRoute, EditorCaller, ProviderSpec } from '../../src/pipeline/api';
import { ADMIN_ROUTES, type Pipeline, type RouteAnswers } from '../../src/pipeline/pipeline';
import type { Red, Request, Response } from '../runtime/red';
import type { AdminApi, AdminDownloads } from './api';

type Download = string | AsyncGenerator<string>;
type Expected = { [Route in keyof AdminApi]: AdminApi[Route]['answer'] } & Record<keyof AdminDownloads, Download>;

/** This compiles only while the table of actions has each route that the editor calls, with the answer that it expects. */
export type Served<Answers extends Expected = RouteAnswers> = Answers;

/** Reads what the provider form sends, in which a credential may stand for the deployed one. */
export interface ProviderForm {
  formSpec(RED: Red, id: string, settings: Record<string, unknown>, credentials: Record<string, unknown>): ProviderSpec;
  credentialOf(RED: Red, id: string, name: string, typed: unknown): unknown;
}

export function registerAdminRoutes(RED: Red, { operations }: Pipeline, providerForm: ProviderForm): void {
  const callerOf = ({ user }: Request, response: Response): EditorCaller => ({
    user: user?.username,
    // A header holds only printable ASCII.
    warn: (text) => void response.setHeader('sms-warning', text.replace(/[^ -~]/g, '?')),
    form: {
      specOf: (...values) => providerForm.formSpec(RED, ...values),
      credentialOf: (...values) => providerForm.credentialOf(RED, ...values),
      httpNodeRoot: RED.settings.httpNodeRoot ?? '/',
    },
  });

  for (const { action, path, permission, headers } of ADMIN_ROUTES) {
    RED.httpAdmin[permission === 'read' ? 'get' : 'post'](
      `/sms-admin/${path}`,
      RED.auth.needsPermission(`sms.${permission}`),
      (request, response) => {
        response.setHeader('cache-control', 'no-store');
        Promise.resolve()
          .then(() => operations.serve(action, paramsOf(request), callerOf(request, response)))
          .then((answer) => (headers ? download(response, headers, answer as Download) : response.json(answer)))
          .catch((cause) => refuse(response, cause));
      },
    );
  }
}

/** Parameters count wherever they stand, since an action that missed some would do more than was asked. */
function paramsOf(request: Request): unknown {
  const { query, body = {}, headers } = request;
  const hasBody = Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
  if (hasBody && !/^application\/(json|x-www-form-urlencoded)\s*(;|$)/i.test(headers['content-type'] ?? ''))
    throw new SmsError('invalid_option', 'The body cannot be read. Send it with "Content-Type: application/json".');
  if (!isPlainObject(body)) return body;
  // jQuery adds the first to get past caches, and the second is a login.
  const { _, access_token, ...params } = { ...query, ...body };
  return params;
}

async function download(response: Response, headers: AdminRoute['headers'], text: Download): Promise<void> {
  if (typeof text === 'string') {
    response.writeHead(200, headers).end(text);
    return;
  }
  // A bad request fails at the first piece, while it can still be refused.
  const { value: first = '' } = await text.next();
  response.writeHead(200, headers).write(first);
  await pipe(text, response);
}

function refuse(response: Response, cause: unknown): void {
  // A download that fails half-way has been cut off, so that it is not taken for whole.
  if (response.headersSent) return;
  const error = failureOf(cause, 'provider_error');
  response.status(error.code === 'store' ? 503 : 400).json({ error });
}
