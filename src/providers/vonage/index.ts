import type { Provider } from '../adapter';
import { VonageAdapter } from './adapter';
import { codeTables } from './code-tables';
import { definition } from './definition';

export const vonage: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new VonageAdapter(settings, context),
  codeTables,
};
