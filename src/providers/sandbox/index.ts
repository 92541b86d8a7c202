import type { Provider } from '../adapter';
import { SandboxAdapter } from './adapter';
import { definition } from './definition';

export const sandbox: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new SandboxAdapter(settings, context),
  codeTables: [],
};
