import net from 'node:net';
import tls, { type ConnectionOptions } from 'node:tls';
import { type Failure, failure, messageOf, quote, SmsError } from '../../../common/errors';

export interface Server {
  host: string;
  port: number;
  /** `host:port`, for messages. */
  label: string;
}

/** Reads `host`, `host:port`, an IPv6 address, or one in brackets with a port. */
export function readServer(setting: string, given: string, defaultPort: number): Server {
  const match = net.isIPv6(given) ? [given, given] : /^(?:\[(.+)\]|([^:[\]]+))(?::(\d+))?$/.exec(given);
  const host = match?.[1] ?? match?.[2];
  const port = Number(match?.[3] ?? defaultPort);
  if (!host || port < 1 || port > 65535) {
    throw new SmsError('invalid_option', `The setting "${setting}" must be a host or host:port, not ${quote(given)}.`);
  }
  return serverAt(host, port);
}

export function serverAt(host: string, port: number): Server {
  return { host, port, label: `${net.isIPv6(host) ? `[${host}]` : host}:${port}` };
}

/** Calls `ready` once it may be written to: with TLS, only after the certificate has been verified. */
export function openSocket(
  { host, port }: Server,
  localAddress: string,
  secure: ConnectionOptions | undefined,
  ready: () => void,
): net.Socket {
  // A host's address of the other family could not be reached from the local one.
  const ends = { host, port, ...(localAddress && { localAddress, family: net.isIP(localAddress) }) };
  if (!secure) return net.connect({ ...ends, noDelay: true }, ready);
  const servername = secure.servername || (net.isIP(host) ? undefined : host);
  const rejectUnauthorized = secure.rejectUnauthorized ?? true;
  return tls.connect({ ...secure, ...ends, servername, rejectUnauthorized }, ready).setNoDelay(true);
}

const REMEDIES: [codes: RegExp, remedy: string][] = [
  [/^ECONNREFUSED/, 'refused the connection. Check the host and the port, and that the server is running.'],
  [/^(EADDRNOTAVAIL|EINVAL)/, 'cannot be reached from this address. Check the network and the setting "localAddress".'],
  [/^(ENOTFOUND|EAI_)/, 'could not be found. Check the host name and the DNS.'],
  [/^(ECONNRESET|EPIPE)/, 'dropped the connection. If it goes on, check the TLS setting and the allowed IP addresses.'],
  [
    /CERT|SIGNATURE|ISSUER/,
    'has a certificate that is not trusted. Check the host name, or add its CA in a TLS config.',
  ],
  [/SSL|TLS|EPROTO/, 'could not be reached by TLS. Check that the port is a TLS port, and the TLS config.'],
];

export function socketFailure(error: unknown, { label }: Server): Failure {
  const cause = (error as NodeJS.ErrnoException | undefined)?.code ?? messageOf(error);
  const remedy = REMEDIES.find(([codes]) => codes.test(cause))?.[1] ?? 'cannot be reached. Check the network.';
  return failure('unreachable', `${label} ${remedy} (${cause})`);
}
