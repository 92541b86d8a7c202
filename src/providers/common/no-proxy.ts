import { BlockList, isIP } from 'node:net';

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

/**
 * Whether a no_proxy list names the URL's host. As for core's `http request` node, an entry is a host, an ending such
 * as `.example.com` or `*.example.com`, either with a port, or `*`. It may also be a range such as `10.0.0.0/8`.
 */
export function isExempt(url: URL, list: readonly string[]): boolean {
  const host = bare(url.hostname);
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const entries = list.flatMap((entry) => entry.toLowerCase().split(/[\s,]+/)).filter(Boolean);
  return entries.some((entry) => {
    if (entry.includes('/')) return isInRange(host, entry);
    const [, name = entry, onlyPort = port] = (isIP(entry) ? undefined : /^(.+):(\d+)$/.exec(entry)) ?? [];
    return onlyPort === port && isNamed(host, bare(name));
  });
}

/** Without an IPv6 address's brackets, or the dot that may end a name. */
export function bare(host: string): string {
  return host.replace(/^\[|\]$|\.$/g, '');
}

function isNamed(host: string, name: string): boolean {
  if (/^[.*]/.test(name)) return host.endsWith(name.replace(/^\*/, ''));
  return host === name || (LOOPBACK.test(host) && LOOPBACK.test(name));
}

function isInRange(host: string, range: string): boolean {
  const [, network = '', bits] = /^\[?(.+?)\]?\/(\d+)$/.exec(range) ?? [];
  const version = isIP(host);
  if (!version || version !== isIP(network) || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), family);
  return subnet.check(host, family);
}
