import { withBaseUrl } from '../common/base-url';

const VONAGE_HOSTS = { messages: 'https://api.nexmo.com', sms: 'https://rest.nexmo.com' };

/** The base URL of each API. The SMS API's host also has the balance and the prices. */
type Hosts = typeof VONAGE_HOSTS;

/** A URL serves for both hosts, unless it is one of Vonage's usual ones. It may be pasted with its API path. */
export function hostsOf(url: string): Hosts {
  const base = withBaseUrl({ url: url || VONAGE_HOSTS.sms }, /\/(v1(\/messages)?|sms(\/json)?)$/).url;
  if (Object.values(VONAGE_HOSTS).includes(base)) return VONAGE_HOSTS;
  return { messages: base, sms: base };
}
