import { withBaseUrl } from '../common/base-url';

const TWILIO_HOSTS = {
  api: 'https://api.twilio.com',
  pricing: 'https://pricing.twilio.com',
  lookups: 'https://lookups.twilio.com',
};

type Hosts = typeof TWILIO_HOSTS;

/** A URL serves for all hosts, unless it is one of Twilio's usual ones. It may be pasted with its API path. */
export function hostsOf(url: string): Hosts {
  const base = withBaseUrl({ url: url || TWILIO_HOSTS.api }, /\/2010-04-01(\/.*)?$/).url;
  if (Object.values(TWILIO_HOSTS).includes(base)) return TWILIO_HOSTS;
  return { api: base, pricing: base, lookups: base };
}
