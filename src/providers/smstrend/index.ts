import type { Provider } from '../adapter';
import { SmsTrendAdapter } from './adapter';
import { codeTable } from './codes';
import { definition } from './definition';

export const smstrend: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new SmsTrendAdapter(settings, context),
  codeTables: [codeTable],
};
