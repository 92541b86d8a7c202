import { pipeline as pipe } from 'node:stream/promises';
import { failureOf } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import type { Pipeline } from '../../src/pipeline/pipeline';
import type { Red, Response } from '../runtime/red';
import type { AdminApi, AdminDownloads } from './api';
import { credentialOf, formSpec } from './provider-form';

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
const fieldsOf = (value: unknown): Record<string, unknown> => (isPlainObject(value) ? value : {});

type Routes = {
  [Route in keyof AdminApi]: (params: Record<string, unknown>, user?: string) => Promise<AdminApi[Route]['answer']>;
};

type Respond = (params: Record<string, unknown>, response: Response, user?: string) => Promise<void>;
type Downloads = Record<keyof AdminDownloads, Respond>;

export function registerAdminRoutes(RED: Red, { operations }: Pipeline): void {
  const routes: Routes = {
    'GET sms-admin/overview': () => operations.overview(),
    'GET sms-admin/messages': (params) => operations.messages(params),
    'GET sms-admin/phone': async () => ({ messages: await operations.phoneMessages() }),
    'GET sms-admin/inbound': (params) => operations.received(params),
    'GET sms-admin/usage': async (params) => ({ usage: await operations.usage(params) }),
    'POST sms-admin/cancel': async ({ id, quiet }) => ({ sms: await operations.cancel(textOf(id), quiet) }),
    'POST sms-admin/retry': async ({ id }) => ({ id: await operations.resend(textOf(id)) }),
    'POST sms-admin/clear': async (params) => ({ cancelled: await operations.cancelAll(params) }),
    'POST sms-admin/resend': async (params) => ({ resent: await operations.resendAll(params) }),
    'POST sms-admin/pause': (params) => operations.setPaused(params, true),
    'POST sms-admin/resume': (params) => operations.setPaused(params, false),
    'GET sms-admin/alarms': (params) => operations.alarmBoard(params),
    'POST sms-admin/alarms/take': async ({ id, by }, user) => ({
      alarm: await operations.takeAlarm(textOf(id), textOf(by) || user || 'the editor'),
    }),
    'POST sms-admin/alarms/clear': async ({ id }) => ({ alarm: await operations.clearAlarm(textOf(id)) }),
    'POST sms-admin/on-call': (params) => operations.setOnCall(params),
    'POST sms-admin/reply': async ({ provider, from, text }) => {
      await operations.replyFromPhone(textOf(provider), from, text);
      return {};
    },
    'POST sms-admin/test': async ({ id, settings, credentials }) =>
      operations.testConnection(formSpec(RED, textOf(id), fieldsOf(settings), fieldsOf(credentials))),
    'POST sms-admin/form': async (params) => ({ result: await operations.askKind(params) }),
    'POST sms-admin/webhooks': async ({ id, webhookSecret }) => ({
      httpNodeRoot: RED.settings.httpNodeRoot ?? '/',
      paths: await operations.webhookPaths(textOf(id), credentialOf(RED, textOf(id), 'webhookSecret', webhookSecret)),
    }),
  };

  const downloads: Downloads = {
    'GET sms-admin/metrics': async (_params, response) => {
      const text = await operations.metrics();
      response.writeHead(200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
    },
    'GET sms-admin/export': async (params, response) => {
      const pieces = operations.exportMessages(params);
      const { value: first = '' } = await pieces.next();
      const disposition = 'attachment; filename="sms-messages.csv"';
      response
        .writeHead(200, { 'content-type': 'text/csv; charset=utf-8', 'content-disposition': disposition })
        .write(first);
      await pipe(pieces, response);
    },
  };

  for (const [route, answer] of Object.entries(routes)) {
    serve(RED, route, async (params, response, user) => response.json(await answer(params, user)));
  }
  for (const [route, send] of Object.entries(downloads)) serve(RED, route, send);
}

function serve(RED: Red, route: string, respond: Respond): void {
  const [method, path] = route.split(' ');
  const reads = method === 'GET';
  RED.httpAdmin[reads ? 'get' : 'post'](
    `/${path}`,
    RED.auth.needsPermission(reads ? 'sms.read' : 'sms.write'),
    (request, response) => {
      response.setHeader('cache-control', 'no-store');
      respond(fieldsOf(reads ? request.query : request.body), response, request.user?.username).catch((cause) => {
        // A download that fails half-way has been cut off, so that it is not taken for whole.
        if (response.headersSent) return;
        const error = failureOf(cause, 'provider_error');
        response.status(error.code === 'store' ? 503 : 400).json({ error });
      });
    },
  );
}
