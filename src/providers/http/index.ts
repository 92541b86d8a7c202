import type { Provider } from '../adapter';
import { CustomHttpAdapter } from './adapter';
import { codeTable } from './codes';
import { definition } from './definition';
import { parseTemplates } from './parsed-settings';
import { preview } from './preview';

export const http: Provider<typeof definition.settings> = {
  definition,
  create(settings, context) {
    return new CustomHttpAdapter(
      parseTemplates(settings, (text) => context.redact(text)),
      context,
    );
  },
  codeTables: [codeTable],
  formQueries: { preview },
};
