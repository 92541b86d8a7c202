import { failureOf, SmsError } from '../../src/message/errors';
import { isBlank, isEnvReference, parseSetting } from '../../src/message/settings';
import { Gateway, webhookPath } from '../../src/pipeline/gateway';
import type { Pipeline } from '../../src/pipeline/pipeline';
import { generatedSecret } from '../../src/pipeline/station';
import { WEBHOOK_SETTINGS } from '../../src/providers/definition';
import { CREDENTIALS, specOf } from '../provider/spec';
import type { Red } from '../runtime/red';
import type { AdminApi } from './api';

/** The routes behind the provider form, which work on values that may not be deployed yet. */

/** What an untouched password field holds. */
const UNCHANGED = '__PWRD__';

const ignore = (): void => undefined;

/** Resolves `${NAME}` as a deploy would. A variable that is not set stays as typed, and is then refused by name. */
function resolved(RED: Red, id: string, value: unknown): unknown {
  if (!isEnvReference(value)) return value;
  const found = RED.util.evaluateNodeProperty(value.slice(2, -1), 'env', RED.nodes.getNode(id) ?? undefined);
  return isBlank(found) ? value : found;
}

function credentialOf(RED: Red, id: string, name: string, typed: unknown): unknown {
  return resolved(RED, id, typed === undefined || typed === UNCHANGED ? RED.nodes.getCredentials(id)?.[name] : typed);
}

export async function testConnection(
  RED: Red,
  pipeline: Pipeline,
  id: string,
  settings: Record<string, unknown>,
  typed: Record<string, unknown>,
): Promise<AdminApi['POST sms-admin/test']['answer']> {
  const values = Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, resolved(RED, id, value)]));
  const credentials = Object.fromEntries(
    Object.keys(CREDENTIALS).map((name) => [name, credentialOf(RED, id, name, typed[name])]),
  );
  let trial: Gateway | undefined;
  const release = pipeline.retain();
  try {
    const spec = specOf(RED, { ...values, id }, credentials, { info: ignore, warn: ignore, error: ignore });
    const refuse = (): Promise<void> => Promise.reject(new SmsError('store', 'A connection test takes no events.'));
    trial = new Gateway(spec, { store: () => pipeline.store, receive: refuse, linkChanged: ignore });
    // An account has few binds, so unchanged settings are tested on the connection that they already have.
    const deployed = pipeline.stations.get(id)?.parts?.gateway;
    const unchanged =
      deployed?.kind === trial.kind && JSON.stringify(deployed.settings) === JSON.stringify(trial.settings);
    return { ok: true, finding: trial.redact(await (unchanged ? deployed : trial).adapter.test()) };
  } catch (error) {
    return { ok: false, error: trial ? trial.failureOf(error) : failureOf(error, 'invalid_option') };
  } finally {
    await trial?.adapter.stop();
    void release();
  }
}

export async function webhookPaths(
  RED: Red,
  pipeline: Pipeline,
  id: string,
  typed: unknown,
): Promise<AdminApi['POST sms-admin/webhooks']['answer']> {
  if (!/^[\w.:-]{1,128}$/.test(id)) throw new SmsError('invalid_option', 'The id is not that of a node.');
  let secret = parseSetting(
    'webhookSecret',
    WEBHOOK_SETTINGS.webhookSecret,
    credentialOf(RED, id, 'webhookSecret', typed),
  ) as string;
  if (secret === '') {
    const release = pipeline.retain();
    secret = await generatedSecret(pipeline.store, id).finally(() => void release());
  }
  const path = (endpoint: string): string => webhookPath(id, secret, endpoint);
  return {
    httpNodeRoot: RED.settings.httpNodeRoot ?? '/',
    paths: { dlr: path('dlr'), mo: path('mo'), click: path('click') },
  };
}
