import { failureOf, SmsError } from '../../src/message/errors';
import { readNumber } from '../../src/message/phone';
import { readText } from '../../src/message/text';
import { cancel, clearBacklog, retry } from '../../src/pipeline/actions';
import { overviewOf } from '../../src/pipeline/overview';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { readSearch } from '../../src/pipeline/queries';
import { objectOf, stringOf } from '../../src/providers/common/values';
import { PROVIDERS } from '../../src/providers/registry';
import { stationOf } from '../runtime/node';
import type { Red } from '../runtime/red';
import type { AdminApi, PhoneMessage } from './api';
import { testConnection, webhookPaths } from './provider-form';

const PHONE_MESSAGES = 100;

type Routes = { [Route in keyof AdminApi]: (params: Record<string, unknown>) => Promise<AdminApi[Route]['answer']> };

export function registerAdminRoutes(RED: Red, pipeline: Pipeline): void {
  const idOf = ({ id }: Record<string, unknown>): string => stringOf(id) ?? '';
  const routes: Routes = {
    'GET sms-admin/overview': () => overviewOf(pipeline),
    'GET sms-admin/messages': async (params) => {
      if (!pipeline.inUse) return { messages: [] };
      const { messages, next } = await pipeline.store.search(readSearch(params));
      return { messages: messages.map(({ sms, timeline }) => ({ ...sms, timeline })), next };
    },
    'GET sms-admin/phone': async () => ({ messages: pipeline.inUse ? await phoneMessages(pipeline) : [] }),
    'GET sms-admin/inbound': async (params) => {
      const received = pipeline.inUse ? await pipeline.store.inbox(readSearch(params).limit, false) : [];
      return { messages: received.map(({ sms }) => sms) };
    },
    'POST sms-admin/cancel': async (params) => ({ sms: await cancel(pipeline, idOf(params)) }),
    'POST sms-admin/retry': async (params) => ({ id: await retry(pipeline, idOf(params)) }),
    'POST sms-admin/clear': async () => ({ cancelled: await clearBacklog(pipeline) }),
    'POST sms-admin/reply': async ({ provider, from, text }) => {
      const { adapter, settings } = stationOf(pipeline, stringOf(provider) ?? '').working.gateway;
      if (!adapter.phone) throw new SmsError('unsupported', 'Only the sandbox has a virtual phone.');
      await adapter.phone.reply(readNumber(from, settings.country), readText(text));
      return {};
    },
    'POST sms-admin/test': (params) =>
      testConnection(RED, pipeline, idOf(params), objectOf(params.settings), objectOf(params.credentials)),
    'POST sms-admin/form': async ({ kind, query, settings, params }) => {
      const { formQueries = {} } = PROVIDERS.find(({ definition }) => definition.kind === kind) ?? {};
      const ask = new Map(Object.entries(formQueries)).get(String(query));
      if (!ask) throw new SmsError('unsupported', 'This kind of provider has no such query. Reload the editor.');
      return { result: await ask(objectOf(settings), objectOf(params)) };
    },
    'POST sms-admin/webhooks': (params) => webhookPaths(RED, pipeline, idOf(params), params.webhookSecret),
  };

  for (const [route, answer] of Object.entries(routes)) {
    const [method, path] = route.split(' ');
    const reads = method === 'GET';
    RED.httpAdmin[reads ? 'get' : 'post'](
      `/${path}`,
      RED.auth.needsPermission(reads ? 'sms.read' : 'sms.write'),
      (request, response) => {
        response.setHeader('cache-control', 'no-store');
        answer(objectOf(reads ? request.query : request.body)).then(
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

async function phoneMessages({ store }: Pipeline): Promise<PhoneMessage[]> {
  const [sent, received] = await Promise.all([
    store.search({ status: 'delivered', simulated: true, limit: PHONE_MESSAGES }),
    store.inbox(PHONE_MESSAGES, true),
  ]);
  const messages = [
    ...sent.messages.map(({ sms: { id, to, from, text, doneAt = '' }, provider = '' }): PhoneMessage => {
      return { id, direction: 'toPhone', number: to, peer: from, text, at: doneAt, provider };
    }),
    ...received.map(({ sms: { id, from, to, text, receivedAt }, provider }): PhoneMessage => {
      return { id, direction: 'fromPhone', number: from, peer: to, text, at: receivedAt, provider };
    }),
  ];
  return messages
    .reverse()
    .sort((a, b) => a.at.localeCompare(b.at))
    .slice(-PHONE_MESSAGES);
}
