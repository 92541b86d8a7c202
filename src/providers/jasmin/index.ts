import type { Provider } from '../adapter';
import { JasminAdapter } from './adapter';
import { codeTable } from './codes';
import { definition } from './definition';

export const jasmin: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new JasminAdapter(settings, context),
  codeTables: [codeTable],
};
