import type { Provider } from '../adapter';
import { TwilioAdapter } from './adapter';
import { codeTable } from './codes';
import { definition } from './definition';

export const twilio: Provider<typeof definition.settings> = {
  definition,
  create: (settings, context) => new TwilioAdapter(settings, context),
  codeTables: [codeTable],
};
