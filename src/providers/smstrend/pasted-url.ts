import { withBaseUrl } from '../common/base-url';
import type { SmsTrendSettings } from './definition';

const BRAND_ENDPOINT = /(\/[\w-]+)\/(SENDSMS|SMSSTATUS|SMSHISTORY|CREDITS|REMOVE_DELAYED)$/;
const SHARED_ENDPOINT = /\/(OESRs|OENL)(\/[A-Z]+)?$/;
const BRAND = /(\/(?:Trend|Mobyt|Aruba))$/;

/** Takes a URL as a manual prints it apart into the base URL and the brand's path prefix. */
export function withoutApiPath(settings: SmsTrendSettings): SmsTrendSettings {
  const { pathname } = new URL(settings.url);
  // With no prefix set, a brand at the end of the URL is the prefix already.
  const patterns = /\w/.test(settings.pathPrefix) ? [BRAND_ENDPOINT, BRAND] : [BRAND_ENDPOINT];
  for (const pattern of patterns) {
    const pathPrefix = pattern.exec(pathname)?.[1];
    if (pathPrefix) return { ...withBaseUrl(settings, pattern), pathPrefix };
  }
  return withBaseUrl(settings, SHARED_ENDPOINT);
}
