import { quote, SmsError } from '../../common/errors';
import { isBlank, parseSetting, type SettingsOf, type SettingsTable } from '../../sms/settings';

export interface ParamRules<Table extends SettingsTable> {
  label: string;
  table: Table;
  /** The provider's parameters that the adapter fills in, each with what the sender should use in its place. */
  managed: Readonly<Record<string, string>>;
}

/** Reads the sender's parameters for one provider, in any letter case. Only those that were given come back. */
export function readOwnParams<Table extends SettingsTable>(
  { label, table, managed }: ParamRules<Table>,
  params: Readonly<Record<string, unknown>> = {},
): Partial<SettingsOf<Table>> {
  const read: Record<string, unknown> = {};
  for (const [given, value] of Object.entries(params)) {
    if (isBlank(value)) continue;
    const name = given.trim().toLowerCase();
    const setting = Object.hasOwn(table, name) ? table[name] : undefined;
    if (!setting) {
      const known = Object.keys(table).join(', ');
      const remedy = Object.hasOwn(managed, name) ? `Use ${managed[name]} instead.` : `Use one of: ${known}.`;
      throw new SmsError('invalid_option', `The ${label} parameter ${quote(given)} cannot be set. ${remedy}`);
    }
    read[name] = parseSetting(name, setting, value);
  }
  return read as Partial<SettingsOf<Table>>;
}
