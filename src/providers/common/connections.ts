import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { type ConnectionOptions, TLSSocket } from 'node:tls';
import type { AxiosRequestConfig } from 'axios';
import type { AdapterContext } from '../adapter';
import { bare } from './no-proxy';
import { type HttpProxy, proxyFor, TunnelAgent } from './proxy';
import { Redactor } from './redact';

/** Below most servers' keep-alive time: a request written to a socket that the server just closed would be in doubt. */
const IDLE_SOCKET_MS = 4000;

/** The pooled connections to one server: direct, through a proxy that forwards plain HTTP, or through a tunnel. */
export class Connections {
  private readonly httpAgent = new http.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  private readonly httpsAgent: http.Agent;
  private readonly proxy: HttpProxy | undefined;
  private readonly redactor = new Redactor();

  constructor(
    private readonly target: URL,
    timeoutSeconds: number,
    context: Pick<AdapterContext, 'proxy' | 'tlsOptions'>,
  ) {
    this.proxy = proxyFor(target, context.proxy());
    const login = this.proxy?.login;
    if (login) this.redactor.add(login.password, login.username);
    this.httpsAgent = this.httpsAgentFor(context.tlsOptions(), timeoutSeconds);
  }

  /** Words to follow the server's name in an error. Empty without a proxy. */
  get via(): string {
    return this.proxy?.url ? ` through the proxy ${this.proxy.url.host}` : '';
  }

  /** Removes the proxy's login, which the provider node does not know if it comes from a URL. */
  redact(text: string): string {
    return this.redactor.redact(text);
  }

  /** For one request. From `onConnected` on, the provider may have it. Throws if the proxy cannot be used. */
  configFor(onConnected: () => void): AxiosRequestConfig {
    const { httpAgent, httpsAgent } = this;
    return { httpAgent, httpsAgent, proxy: this.forwardingProxy(), transport: watchedTransport(onConnected) };
  }

  destroy(): void {
    this.httpAgent.destroy();
    this.httpsAgent.destroy();
  }

  private httpsAgentFor(tls: ConnectionOptions, timeoutSeconds: number): http.Agent {
    const { url, login } = this.proxy ?? {};
    if (!url || this.target.protocol === 'http:') {
      return new https.Agent({ ...tls, keepAlive: true, timeout: IDLE_SOCKET_MS });
    }
    const headers: Record<string, string> = {};
    if (login) headers['Proxy-Authorization'] = basicAuth(login.username, login.password);
    return new TunnelAgent(url, { headers, tls, connectMs: timeoutSeconds * 1000, idleMs: IDLE_SOCKET_MS });
  }

  private forwardingProxy(): AxiosRequestConfig['proxy'] {
    if (!this.proxy) return false;
    const { url, login } = this.proxy;
    if (!url) throw new Error("the proxy's address must be like http://proxy.example.com:3128");
    if (this.target.protocol === 'https:') return false;
    const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
    return { protocol: url.protocol, host: bare(url.hostname), port, auth: login };
  }
}

export function basicAuth(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** Node's own transport, telling when the connection stands: from then on the provider may have the request. */
function watchedTransport(onConnected: () => void): Pick<typeof http, 'request'> {
  const watch = (request: http.ClientRequest, socket: Socket): void => {
    // The idle limit is for pooled sockets only.
    socket.setTimeout(0);
    if (socket instanceof TLSSocket && !request.reusedSocket) socket.once('secureConnect', onConnected);
    else if (socket.connecting) socket.once('connect', onConnected);
    else onConnected();
  };
  const request = (
    options: http.RequestOptions,
    onAnswer: (answer: http.IncomingMessage) => void,
  ): http.ClientRequest => {
    const started = (options.protocol === 'https:' ? https : http).request(options, onAnswer);
    return started.once('socket', (socket) => watch(started, socket));
  };
  return { request: request as typeof http.request };
}
