import type { Provider } from '../adapter';
import { SmppAdapter } from './adapter';
import { receiptTable, statusTable } from './codes/tables';
import { definition } from './definition';

export const smpp: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new SmppAdapter(settings, context),
  codeTables: [statusTable, receiptTable],
};
