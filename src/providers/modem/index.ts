import type { Provider } from '../adapter';
import { ModemAdapter } from './adapter';
import { listSerialPorts } from './at/serial';
import { errorTable } from './codes';
import { definition } from './definition';
import { reportTable } from './report-codes';

export const modem: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new ModemAdapter(settings, context),
  codeTables: [errorTable, reportTable],
  formQueries: { ports: listSerialPorts },
};
