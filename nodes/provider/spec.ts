import type { ConnectionOptions } from 'node:tls';
import { SmsError } from '../../src/common/errors';
import type { Log, ProviderSpec, ProxyOptions } from '../../src/pipeline/api';
import { DEFINITIONS } from '../../src/pipeline/pipeline';
import type { NodeConfig, Red } from '../runtime/red';

interface TlsNode {
  addTLSOptions?(options: ConnectionOptions): ConnectionOptions;
}

interface ProxyNode {
  url?: string;
  noproxy?: string[];
  credentials?: { username?: string; password?: string };
}

/** The credentials of every kind of provider, as Node-RED wants them declared. */
export const CREDENTIALS = Object.fromEntries(
  DEFINITIONS.flatMap(({ settings }) => Object.entries(settings)).flatMap(([name, setting]) =>
    setting.type === 'credential' ? [[name, { type: setting.secret ? ('password' as const) : ('text' as const) }]] : [],
  ),
);

export function specOf(RED: Red, config: NodeConfig, credentials: Record<string, unknown>, log: Log): ProviderSpec {
  const tlsOptions = (): ConnectionOptions => {
    if (typeof config.tlsConfig !== 'string' || config.tlsConfig === '') return {};
    const options = (RED.nodes.getNode(config.tlsConfig) as TlsNode | null)?.addTLSOptions?.({});
    if (options) return options;
    throw new SmsError('invalid_option', 'The chosen TLS configuration is not deployed. Deploy it, or choose another.');
  };
  const proxy = (): ProxyOptions | undefined => {
    if (typeof config.proxy !== 'string' || config.proxy === '') return undefined;
    const { url, noproxy = [], credentials } = (RED.nodes.getNode(config.proxy) ?? {}) as ProxyNode;
    if (url) return { url, noProxy: noproxy, username: credentials?.username, password: credentials?.password };
    throw new SmsError(
      'invalid_option',
      'The chosen proxy is not deployed, or has no URL. Mend it, or choose another.',
    );
  };
  return {
    id: config.id,
    name: String(config.name ?? ''),
    kind: config.kind,
    values: { ...config, ...credentials },
    tlsOptions,
    proxy,
    labelOf: labelsOf(RED, config),
    log,
  };
}

/** The labels of the node's settings, in Node-RED's language. A kind's own go before the shared ones. */
function labelsOf(RED: Red, config: NodeConfig): ProviderSpec['labelOf'] {
  const kind = String(config.kind).trim().toLowerCase();
  // A key that has no text is given back as it is.
  const textOf = (key: string): string | undefined => [RED._(key)].find((text) => !text.endsWith(key));
  return (setting) => textOf(`kinds.${kind}.settings.${setting}.label`) ?? textOf(`settings.${setting}.label`);
}
