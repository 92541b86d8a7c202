import { type Failure, failureOf, SmsError } from '../../common/errors';
import { objectOf, trimmed } from '../../common/values';
import type { QueryParams } from '../../providers/adapter';
import { IncompleteTest } from '../../providers/common/incomplete-test';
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
  let running: Account | undefined;
  let tried: string | undefined;
  const noteRequest = (url: string): void => {
    tried = url.replace(/\/\/[^/]*@/, '//');
  };
  try {
    trial = new Account(spec, { store, clock, log, providers, receive, noteRequest, healthChanged: () => undefined });
    const deployed = accounts.usable(spec.id);
    const unchanged =
      deployed?.kind === trial.kind && JSON.stringify(deployed.settings) === JSON.stringify(trial.settings);
    running = unchanged ? deployed : undefined;
    // An account has few binds, so unchanged settings are tested on the connection that they already have.
    const finding = trial.redact(await (running?.adapter.start ? running : trial).adapter.test());
    running?.health.loginTested();
    const gap = gapOf(trial, running);
    if (!gap) return { ok: true, finding };
    return { ok: false, incomplete: true, error: { ...gap, message: `${finding} ${gap.message}` } };
  } catch (cause) {
    if (!trial) return { ok: false, error: failureOf(cause, 'invalid_option') };
    const error = trial.failureOf(cause);
    const failed = { ok: false, error, tried: trial.redact(tried) } as const;
    if (!(cause instanceof IncompleteTest)) {
      // A link reports its own login.
      if (error.code === 'auth' && !trial.adapter.start) running?.health.loginTested(error);
      return failed;
    }
    // Such a test has not shown that the login works.
    if (error.code !== 'unsupported') running?.health.loginTested();
    const gap = gapOf(trial, running);
    return { ...failed, incomplete: true, error: gap ? { ...gap, message: `${error.message} ${gap.message}` } : error };
  } finally {
    await trial?.stop();
  }
}

/** Why messages may not leave although the provider answers. `running` is the deployed node, if it has these settings. */
function gapOf({ senderFault }: Account, running: Account | undefined): Failure | undefined {
  if (senderFault) {
    return { ...senderFault, message: `${senderFault.message} Until then, each message must bring its own sender.` };
  }
  const { outage, refusal } = running?.health ?? {};
  if (!outage) return undefined;
  if (!outage.refused && outage.error !== refusal) {
    const message = `But the deployed provider is failing, and only a message that gets through can show that this is mended. ${outage.error.message}`;
    return { ...outage.error, message };
  }
  const what = outage.refused ? `the last ${outage.refused} messages` : 'the last message';
  const message = `But the provider refused ${what}, and only one that it accepts can show that this is mended. ${outage.error.message}`;
  return { ...outage.error, message };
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
