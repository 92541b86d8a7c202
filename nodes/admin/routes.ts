import { pipeline as pipe } from 'node:stream/promises';
import { failureOf } from '../../src/common/errors';
import { objectOf } from '../../src/common/values';
import type { AdminRoute, EditorCaller, ProviderSpec } from '../../src/pipeline/api';
import { ADMIN_ROUTES, type Pipeline, type RouteAnswers } from '../../src/pipeline/pipeline';
import type { Red, Response } from '../runtime/red';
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
  const callerOf = (user?: string): EditorCaller => ({
    user,
    form: {
      specOf: (...values) => providerForm.formSpec(RED, ...values),
      credentialOf: (...values) => providerForm.credentialOf(RED, ...values),
      httpNodeRoot: RED.settings.httpNodeRoot ?? '/',
    },
  });

  for (const { action, path, permission, headers } of ADMIN_ROUTES) {
    const reads = permission === 'read';
    RED.httpAdmin[reads ? 'get' : 'post'](
      `/sms-admin/${path}`,
      RED.auth.needsPermission(`sms.${permission}`),
      (request, response) => {
        response.setHeader('cache-control', 'no-store');
        operations
          .serve(action, objectOf(reads ? request.query : request.body), callerOf(request.user?.username))
          .then((answer) => (headers ? download(response, headers, answer as Download) : response.json(answer)))
          .catch((cause) => refuse(response, cause));
      },
    );
  }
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
