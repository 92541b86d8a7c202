import type { ProviderSpec } from '../../src/pipeline/api';
import { isBlank, isEnvReference } from '../../src/sms/settings';
import type { Node, NodeConfig, Red } from '../runtime/red';
import { CREDENTIALS, specOf } from './spec';

/**
 * Reads the provider form's values, which may not be deployed yet. In a subflow, a node runs once for each instance,
 * under the id `<instance>-<node>`. The form gives that id, and the instance as its flow `z`.
 */

/** What an untouched password field holds. */
const UNCHANGED = '__PWRD__';

const ignore = (): void => undefined;

function savedNodes(RED: Red): NodeConfig[] {
  const nodes: NodeConfig[] = [];
  RED.nodes.eachNode((node) => nodes.push(node));
  return nodes;
}

/** A running node that sees the variables of flow `z`. Members of a group see the group's too, so they come last. */
function nodeInFlow(RED: Red, z: unknown): Node | undefined {
  const saved = savedNodes(RED).sort((a, b) => Number(Boolean(a.g)) - Number(Boolean(b.g)));
  for (const { id, z: own } of saved) {
    const node = (own || '') === (z || '') ? RED.nodes.getNode(id) : RED.nodes.getNode(`${String(z)}-${id}`);
    if (node) return node;
  }
  return undefined;
}

/** Resolves `${NAME}` as a deploy would. A variable that is not set stays as typed, and is then refused by name. */
function resolved(RED: Red, scope: Node | undefined, value: unknown): unknown {
  if (!isEnvReference(value)) return value;
  const found = RED.util.evaluateNodeProperty(value.slice(2, -1), 'env', scope);
  return isBlank(found) ? value : found;
}

/** The copies of a provider in a subflow share the credentials of the node that they are made from. */
function storedCredentials(RED: Red, id: string): Record<string, unknown> {
  const providers = savedNodes(RED).filter(({ type }) => type === 'sms-provider');
  const subflows = savedNodes(RED).filter(({ type }) => type === 'subflow');
  const saved =
    providers.find((node) => node.id === id) ??
    providers.find((node) => id.endsWith(`-${node.id}`) && subflows.some((subflow) => subflow.id === node.z));
  return RED.nodes.getCredentials(saved?.id ?? id) ?? {};
}

export function credentialOf(
  RED: Red,
  id: string,
  name: string,
  typed: unknown,
  scope: Node | undefined = RED.nodes.getNode(id) ?? undefined,
): unknown {
  return resolved(RED, scope, typed === undefined || typed === UNCHANGED ? storedCredentials(RED, id)[name] : typed);
}

/** A provider node as it would be if the form's values were deployed. */
export function formSpec(
  RED: Red,
  id: string,
  settings: Record<string, unknown>,
  typed: Record<string, unknown>,
): ProviderSpec {
  const scope = RED.nodes.getNode(id) ?? nodeInFlow(RED, settings.z);
  const values = Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, resolved(RED, scope, value)]),
  );
  for (const name of ['tlsConfig', 'proxy']) {
    const copy = `${String(settings.z)}-${String(values[name])}`;
    if (RED.nodes.getNode(copy)) values[name] = copy;
  }
  const credentials = Object.fromEntries(
    Object.keys(CREDENTIALS).map((name) => [name, credentialOf(RED, id, name, typed[name], scope)]),
  );
  const spec = specOf(RED, { ...values, id }, credentials, { info: ignore, warn: ignore, error: ignore });
  return { ...spec, labelOf: undefined };
}
