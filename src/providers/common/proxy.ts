import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import type { ProxyOptions } from '../adapter';
import { isExempt } from './no-proxy';

export interface HttpProxy {
  /** Without the login. Undefined when the address is not that of an HTTP or HTTPS proxy. */
  url?: URL;
  login?: { username: string; password: string };
}

/** The proxy on the way to `target`: the chosen node's, else the environment's. Undefined when there is none. */
export function proxyFor(target: URL, chosen: ProxyOptions | undefined): HttpProxy | undefined {
  const { env } = process;
  const options = chosen ?? { url: getProxyForUrl(target.href), noProxy: [env.no_proxy || env.NO_PROXY || ''] };
  const given = options.url.trim();
  if (!given || isExempt(target, options.noProxy)) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  if (!/^https?:/i.test(address) || !URL.canParse(address)) return {};
  const inUrl = new URL(address);
  const login =
    options.username || options.password
      ? { username: options.username ?? '', password: options.password ?? '' }
      : { username: unescape(inUrl.username), password: unescape(inUrl.password) };
  return { url: new URL(inUrl.origin), login: login.username || login.password ? login : undefined };
}

export interface TunnelOptions {
  headers: Record<string, string>;
  /** For the provider's end, not the proxy's. */
  tls: ConnectionOptions;
  connectMs: number;
  idleMs: number;
}

type ConnectOptions = Parameters<HttpsProxyAgent<string>['connect']>[1];

/** Reaches an HTTPS server through a proxy. A refused CONNECT is a failure to connect, and never an answer. */
export class TunnelAgent extends HttpsProxyAgent<string> {
  private readonly connecting = new Set<AbortController>();

  constructor(
    proxy: URL,
    private readonly tunnel: TunnelOptions,
  ) {
    super(proxy, { keepAlive: true, headers: tunnel.headers });
    this.options.timeout = tunnel.idleMs;
  }

  override async connect(request: ClientRequest, options: ConnectOptions): Promise<Socket> {
    let status = 0;
    request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => (status = statusCode));
    // The library would wait for a silent proxy for ever, even after the request was given up.
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort(), this.tunnel.connectMs);
    this.connecting.add(abort);
    Object.assign(this.connectOpts, { signal: abort.signal });
    try {
      const socket = await super.connect(request, { ...options, ...this.tlsFor(options.host ?? '') } as ConnectOptions);
      if (status === 200) return socket;
      socket.destroy();
      throw new Error(`the proxy refused the connection with HTTP ${status}`);
    } finally {
      clearTimeout(deadline);
      this.connecting.delete(abort);
    }
  }

  override destroy(): void {
    for (const abort of this.connecting) abort.abort();
    super.destroy();
  }

  /** For a server with an IP address, the library would check the certificate against the proxy's name. */
  private tlsFor(host: string): ConnectionOptions {
    const { tls } = this.tunnel;
    const check = (_: string, cert: PeerCertificate): Error | undefined =>
      checkServerIdentity(tls.servername || host, cert);
    return { checkServerIdentity: check, ...tls };
  }
}
