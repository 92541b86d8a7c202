import { trimmed } from '../../common/values';
import type { AdminRoute, Permission } from '../api';
import type { QueryAction } from '../views';
import type { Action, AnswersOf, Offering, SharedAction } from './action';
import { ALARM_PARAMS, alarmBoard, clearAlarm, listAlarms, takeAlarm, takeAlarms } from './alarm-actions';
import { cancel, cancelAll, cancelMatching } from './cancel';
import { exportMessages } from './export';
import { FILTER_PARAMS, PERIOD_PARAMS } from './filter';
import { metricsOf } from './metrics';
import { setOnCall, teamOf, whoIsOnCall } from './on-call';
import { setOptOuts } from './opt-outs';
import { overviewOf } from './overview';
import { PAUSE_PARAMS, setPaused } from './pause';
import {
  messageFilter,
  objectOnly,
  oneMessage,
  oneMessageOrFilter,
  type PayloadReader,
  restAsNumbers,
  textAs,
  textAsNode,
  withinProvider,
} from './payload';
import { askKind, testConnection, webhookPaths } from './provider-form';
import { askProvider } from './provider-queries';
import { resend, resendMatching, resendOne } from './resend';
import { listMessages, messagePage, PAGE_PARAMS, receivedPage } from './search';
import { USAGE_PARAMS, usageOf } from './usage';
import { phoneMessages, replyFromPhone } from './virtual-phone';

/** `id` and `to` are other names for `search`. */
const SEARCH_PARAMS = [...FILTER_PARAMS, 'id', 'to'];

/**
 * All that a flow can ask of the query node, and the editor of the admin routes. An action with `query` also needs its
 * name in `QUERY_ACTIONS` of `views.ts`, which the compiler checks, and its texts in `nodes/query/locales/`.
 */
const ACTIONS = {
  balance: ofProvider('read', []),
  prices: ofProvider('read', []),
  status: ofProvider('read', ['id', 'providerId'], oneMessage),
  logs: ofProvider('read', PERIOD_PARAMS),
  // The provider gives each report only once, and they are stored.
  reports: ofProvider('write', ['bulkId', 'messageId']),
  inbox: ofProvider('read', ['receivedSince', 'receivedUntil']),
  cancel: {
    ...ofProvider('write', ['id', 'providerId', 'quiet'], oneMessage),
    route: {
      path: 'cancel',
      store: 'hold',
      run: async (parts, { id, quiet }) => ({ sms: await cancel(parts, trimmed(id), { quiet }) }),
    },
  },
  conversion: ofProvider('write', ['id', 'providerId'], oneMessage),
  ussd: ofProvider('write', ['code']),

  messages: {
    permission: 'read',
    params: [...SEARCH_PARAMS, ...PAGE_PARAMS],
    query: textAs('search'),
    run: listMessages,
    route: { path: 'messages', store: 'peek', ifClosed: { messages: [] }, run: messagePage },
  },
  stats: {
    permission: 'read',
    params: [],
    query: objectOnly,
    run: overviewOf,
    route: { path: 'overview', store: 'peek' },
  },
  optOuts: { permission: 'read', params: [], query: objectOnly, run: ({ store }) => store.optOuts() },
  optOut: {
    permission: 'write',
    params: ['number', 'numbers', 'to'],
    query: restAsNumbers,
    run: (parts, params, { provider }) => setOptOuts(parts, params, true, provider),
  },
  optIn: {
    permission: 'write',
    params: ['number', 'numbers', 'to'],
    query: restAsNumbers,
    run: (parts, params, { provider }) => setOptOuts(parts, params, false, provider),
  },
  pause: {
    permission: 'write',
    params: PAUSE_PARAMS,
    query: withinProvider(textAsNode),
    run: (parts, params) => setPaused(parts, params, true),
    route: { path: 'pause', store: 'hold' },
  },
  resume: {
    permission: 'write',
    params: PAUSE_PARAMS,
    query: withinProvider(textAsNode),
    run: (parts, params) => setPaused(parts, params, false),
    route: { path: 'resume', store: 'hold' },
  },
  cancelAll: {
    permission: 'write',
    params: [...FILTER_PARAMS, 'quiet'],
    query: messageFilter,
    run: async (parts, params) => ({ cancelled: await cancelAll(parts, params) }),
    route: {
      path: 'clear',
      store: 'hold',
      run: async (parts, params) => ({ cancelled: await cancelMatching(parts, params) }),
    },
  },
  resend: {
    permission: 'write',
    params: [...FILTER_PARAMS, 'id'],
    query: oneMessageOrFilter,
    run: resend,
    route: {
      path: 'resend',
      store: 'hold',
      run: async (parts, params) => ({ resent: await resendMatching(parts, params) }),
    },
  },
  usage: {
    permission: 'read',
    params: USAGE_PARAMS,
    query: textAs('period'),
    run: usageOf,
    route: {
      path: 'usage',
      store: 'peek',
      ifClosed: { usage: [] },
      run: async (parts, params) => ({ usage: await usageOf(parts, params) }),
    },
  },
  metrics: {
    permission: 'read',
    params: [],
    query: objectOnly,
    run: metricsOf,
    route: { path: 'metrics', store: 'peek', headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' } },
  },
  alarms: {
    permission: 'read',
    params: ALARM_PARAMS,
    query: objectOnly,
    run: listAlarms,
    route: { path: 'alarms', store: 'peek', ifClosed: { alarms: [], teams: [] }, run: alarmBoard },
  },
  onCall: {
    permission: 'read',
    params: ['team'],
    query: textAs('team'),
    run: (parts, { team }) => whoIsOnCall(parts, teamOf(parts, team)),
  },
  setOnCall: {
    permission: 'write',
    params: ['team', 'name', 'until'],
    query: objectOnly,
    run: setOnCall,
    route: { path: 'on-call' },
  },

  takeAlarm: {
    permission: 'write',
    params: ['id', 'by'],
    run: (parts, { id, by }, { user }) => takeAlarm(parts, trimmed(id), trimmed(by) || trimmed(user)),
    route: { path: 'alarms/take' },
  },
  takeAlarms: {
    permission: 'write',
    params: ['ids', 'by'],
    run: (parts, { ids, by }, { user }) => takeAlarms(parts, ids, trimmed(by) || trimmed(user)),
    route: { path: 'alarms/take-all' },
  },
  clearAlarm: {
    permission: 'write',
    params: ['id'],
    run: (parts, { id }) => clearAlarm(parts, trimmed(id)),
    route: { path: 'alarms/clear' },
  },
  retry: {
    permission: 'write',
    params: ['id'],
    run: async (parts, { id }) => ({ id: await resendOne(parts, trimmed(id)) }),
    route: { path: 'retry', store: 'hold' },
  },
  received: {
    permission: 'read',
    params: PAGE_PARAMS,
    run: receivedPage,
    route: { path: 'inbound', store: 'peek', ifClosed: { messages: [] } },
  },
  export: {
    permission: 'read',
    params: [...SEARCH_PARAMS, 'separator'],
    run: exportMessages,
    route: {
      path: 'export',
      headers: {
        'content-type': 'text/csv; charset=utf-8',
        'content-disposition': 'attachment; filename="sms-messages.csv"',
      },
    },
  },
  phone: { permission: 'read', params: [], run: phoneMessages, route: { path: 'phone', ifClosed: { messages: [] } } },
  replyFromPhone: {
    permission: 'write',
    params: ['provider', 'from', 'text'],
    run: replyFromPhone,
    route: { path: 'reply' },
  },
  testConnection: {
    permission: 'write',
    params: ['id', 'settings', 'credentials'],
    route: { path: 'test', store: 'hold', run: testConnection },
  },
  askKind: {
    permission: 'write',
    params: ['kind', 'query', 'settings', 'params'],
    run: askKind,
    route: { path: 'form' },
  },
  webhooks: {
    permission: 'write',
    params: ['id', 'webhookSecret'],
    route: { path: 'webhooks', store: 'hold', run: webhookPaths },
  },
} as const satisfies Record<string, Action>;

export const ACTIONS_BY_NAME: ReadonlyMap<string, Action> = new Map(
  Object.entries(ACTIONS satisfies Offering<typeof ACTIONS, QueryAction>),
);

export const ADMIN_ROUTES: readonly AdminRoute[] = [...ACTIONS_BY_NAME].flatMap(([action, { permission, route }]) =>
  route ? { action, permission, path: route.path, headers: route.headers } : [],
);

export type RouteAnswers = AnswersOf<typeof ACTIONS>;

/** A provider may have actions that the table does not name. */
export const UNLISTED: ProviderAction<'write'> = ofProvider('write', []);

/** Errors name these as the actions that need no provider. */
const STORE_QUERIES: string[] = [...ACTIONS_BY_NAME].flatMap(([name, action]) =>
  action.query && !action.asksProvider ? name : [],
);

type ProviderAction<Needed> = Omit<SharedAction, 'route'> & { permission: Needed; query: PayloadReader };

function ofProvider<Needed extends Permission>(
  permission: Needed,
  params: readonly string[],
  query: PayloadReader = objectOnly,
): ProviderAction<Needed> {
  return {
    permission,
    params,
    query,
    asksProvider: true,
    run: (parts, given, caller) => askProvider(parts, given, caller, STORE_QUERIES),
  };
}
