import { failureOf } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import type { Pipeline } from '../../src/pipeline/pipeline';
import type { Red } from '../runtime/red';
import type { AdminApi } from './api';
import { credentialOf, formSpec } from './provider-form';

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
const fieldsOf = (value: unknown): Record<string, unknown> => (isPlainObject(value) ? value : {});

type Routes = {
  [Route in keyof AdminApi]: (params: Record<string, unknown>, user?: string) => Promise<AdminApi[Route]['answer']>;
};

export function registerAdminRoutes(RED: Red, { operations }: Pipeline): void {
  const routes: Routes = {
    'GET sms-admin/overview': () => operations.overview(),
    'GET sms-admin/messages': (params) => operations.messages(params),
    'GET sms-admin/phone': async () => ({ messages: await operations.phoneMessages() }),
    'GET sms-admin/inbound': async (params) => ({ messages: await operations.received(params) }),
    'POST sms-admin/cancel': async ({ id }) => ({ sms: await operations.cancel(textOf(id)) }),
    'POST sms-admin/retry': async ({ id }) => ({ id: await operations.resend(textOf(id)) }),
    'POST sms-admin/clear': async () => ({ cancelled: await operations.clearBacklog() }),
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

  for (const [route, answer] of Object.entries(routes)) {
    const [method, path] = route.split(' ');
    const reads = method === 'GET';
    RED.httpAdmin[reads ? 'get' : 'post'](
      `/${path}`,
      RED.auth.needsPermission(reads ? 'sms.read' : 'sms.write'),
      (request, response) => {
        response.setHeader('cache-control', 'no-store');
        answer(fieldsOf(reads ? request.query : request.body), request.user?.username).then(
          (result) => response.json(result),
          (cause) => {
            const error = failureOf(cause, 'provider_error');
            response.status(error.code === 'store' ? 503 : 400).json({ error });
          },
        );
      },
    );
  }
}
