import { failureOf, SmsError } from '../../common/errors';
import { objectOf, trimmed } from '../../common/values';
import type { QueryParams } from '../../providers/adapter';
import { type Endpoint, WEBHOOK_SETTINGS } from '../../providers/definition';
import { parseSetting } from '../../sms/settings';
import { Account, providerOf } from '../accounts/account';
import { generatedSecret, webhookPath } from '../accounts/webhook-url';
import type { EditorCaller } from '../api';
import type { ConnectionTest } from '../views';
import type { Parts } from './parts';

/** What the provider form asks. Its values may not be deployed yet. */

export async function testConnection(
  { store, clock, log, accounts, providers }: Parts,
  { id, settings, credentials }: QueryParams,
  { form }: EditorCaller,
): Promise<ConnectionTest> {
  const spec = form.specOf(trimmed(id), objectOf(settings), objectOf(credentials));
  const receive = (): Promise<void> => Promise.reject(new SmsError('store', 'A connection test takes no events.'));
  let trial: Account | undefined;
  try {
    trial = new Account(spec, { store, clock, log, providers, receive, healthChanged: () => undefined });
    // An account has few binds, so unchanged settings are tested on the connection that they already have.
    const deployed = accounts.usable(spec.id);
    const unchanged =
      deployed?.kind === trial.kind && JSON.stringify(deployed.settings) === JSON.stringify(trial.settings);
    return { ok: true, finding: trial.redact(await (unchanged ? deployed : trial).adapter.test()) };
  } catch (error) {
    return { ok: false, error: trial ? trial.failureOf(error) : failureOf(error, 'invalid_option') };
  } finally {
    await trial?.stop();
  }
}

/** Without a webhook secret in the form, the generated secret is used. */
export async function webhookPaths(
  { store }: Parts,
  params: QueryParams,
  { form }: EditorCaller,
): Promise<{ httpNodeRoot: string | false; paths: Record<Endpoint, string> }> {
  const id = trimmed(params.id);
  const given = form.credentialOf(id, 'webhookSecret', params.webhookSecret);
  if (!/^[\w.:-]{1,128}$/.test(id)) throw new SmsError('invalid_option', 'The id is not that of a node.');
  const own = parseSetting('webhookSecret', WEBHOOK_SETTINGS.webhookSecret, given) as string;
  const secret = own || (await generatedSecret(store, id));
  const path = (endpoint: Endpoint): string => webhookPath(id, secret, endpoint);
  return { httpNodeRoot: form.httpNodeRoot, paths: { dlr: path('dlr'), mo: path('mo'), click: path('click') } };
}

export async function askKind(
  { providers }: Parts,
  { kind, query, settings, params }: QueryParams,
): Promise<{ result: unknown }> {
  const { formQueries = {} } = providerOf(kind, providers);
  const ask = new Map(Object.entries(formQueries)).get(String(query));
  if (!ask) throw new SmsError('unsupported', 'This kind of provider has no such query. Reload the editor.');
  return { result: await ask(objectOf(settings), objectOf(params)) };
}
