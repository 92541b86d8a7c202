import type { Provider } from '../adapter';
import { InfobipAdapter } from './adapter';
import { CODE_TABLES } from './codes';
import { definition } from './definition';

export const infobip: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new InfobipAdapter(settings, context),
  codeTables: CODE_TABLES,
};
