import type { Provider } from './adapter';
import { sandbox } from './sandbox';

/** The one list of providers. */
export const PROVIDERS = [sandbox] as Provider[];

export const KINDS: readonly string[] = PROVIDERS.map(({ definition }) => definition.kind);
