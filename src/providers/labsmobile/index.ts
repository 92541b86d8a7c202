import type { Provider } from '../adapter';
import { LabsMobileAdapter } from './adapter';
import { codeTable } from './codes';
import { definition } from './definition';

export const labsmobile: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new LabsMobileAdapter(settings, context),
  codeTables: [codeTable],
};
