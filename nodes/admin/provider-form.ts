import { isBlank, isEnvReference } from '../../src/message/settings';
import type { ProviderSpec } from '../../src/pipeline/api';
import { CREDENTIALS, specOf } from '../provider/spec';
import type { Red } from '../runtime/red';

/** Reads the provider form's values, which may not be deployed yet. */

/** What an untouched password field holds. */
const UNCHANGED = '__PWRD__';

const ignore = (): void => undefined;

/** Resolves `${NAME}` as a deploy would. A variable that is not set stays as typed, and is then refused by name. */
function resolved(RED: Red, id: string, value: unknown): unknown {
  if (!isEnvReference(value)) return value;
  const found = RED.util.evaluateNodeProperty(value.slice(2, -1), 'env', RED.nodes.getNode(id) ?? undefined);
  return isBlank(found) ? value : found;
}

export function credentialOf(RED: Red, id: string, name: string, typed: unknown): unknown {
  return resolved(RED, id, typed === undefined || typed === UNCHANGED ? RED.nodes.getCredentials(id)?.[name] : typed);
}

/** A provider node as it would be if the form's values were deployed. */
export function formSpec(
  RED: Red,
  id: string,
  settings: Record<string, unknown>,
  typed: Record<string, unknown>,
): ProviderSpec {
  const values = Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, resolved(RED, id, value)]));
  const credentials = Object.fromEntries(
    Object.keys(CREDENTIALS).map((name) => [name, credentialOf(RED, id, name, typed[name])]),
  );
  return specOf(RED, { ...values, id }, credentials, { info: ignore, warn: ignore, error: ignore });
}
