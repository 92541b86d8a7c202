import { failureOf, SmsError } from '../../message/errors';
import { parseSetting } from '../../message/settings';
import type { Provider, QueryParams } from '../../providers/adapter';
import { objectOf } from '../../providers/common/values';
import { type Endpoint, WEBHOOK_SETTINGS } from '../../providers/definition';
import type { Store } from '../../store/store';
import { Account, providerOf } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import { generatedSecret, webhookPath } from '../accounts/webhook-url';
import type { ProviderSpec } from '../api';
import type { ConnectionTest } from '../views';

/** What the provider form asks. Its values may not be deployed yet. */

export interface ProviderFormDeps {
  store: Pick<Store, 'value' | 'setValue'>;
  accounts: Pick<Accounts, 'usable'>;
  providers: readonly Provider[];
}

export async function testConnection(
  { store, accounts, providers }: ProviderFormDeps,
  spec: ProviderSpec,
): Promise<ConnectionTest> {
  const receive = (): Promise<void> => Promise.reject(new SmsError('store', 'A connection test takes no events.'));
  let trial: Account | undefined;
  try {
    trial = new Account(spec, { store, providers, receive, healthChanged: () => undefined });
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

/** `given` is the form's webhook secret. Without one, the generated secret is used. */
export async function webhookPaths(
  { store }: ProviderFormDeps,
  id: string,
  given: unknown,
): Promise<Record<Endpoint, string>> {
  if (!/^[\w.:-]{1,128}$/.test(id)) throw new SmsError('invalid_option', 'The id is not that of a node.');
  const own = parseSetting('webhookSecret', WEBHOOK_SETTINGS.webhookSecret, given) as string;
  const secret = own || (await generatedSecret(store, id));
  const path = (endpoint: Endpoint): string => webhookPath(id, secret, endpoint);
  return { dlr: path('dlr'), mo: path('mo'), click: path('click') };
}

export async function askKind(
  { providers }: ProviderFormDeps,
  { kind, query, settings, params }: QueryParams,
): Promise<unknown> {
  const { formQueries = {} } = providerOf(kind, providers);
  const ask = new Map(Object.entries(formQueries)).get(String(query));
  if (!ask) throw new SmsError('unsupported', 'This kind of provider has no such query. Reload the editor.');
  return ask(objectOf(settings), objectOf(params));
}
