import { SmsError } from '../../common/errors';
import type { Connection } from './database';
import type { Feature, SchemaDialect } from './feature';

export class NewerSchema extends SmsError {
  constructor(version: number, known: number) {
    super(
      'store',
      `The SMS store has schema version ${version}, and this release of @sms-pipeline/node-red-sms knows only up to ` +
        `${known}. Upgrade the package; the store was left as it is.`,
    );
  }
}

export function schemaVersionOf(features: readonly Feature[]): number {
  return Math.max(...features.flatMap(({ migrations = {} }) => Object.keys(migrations).map(Number)));
}

/** Brings the schema up to date inside the caller's transaction, which must keep other instances out. */
export async function migrate(
  connection: Connection,
  dialect: SchemaDialect,
  features: readonly Feature[],
): Promise<void> {
  await connection.run(`CREATE TABLE IF NOT EXISTS meta (name ${dialect.name} PRIMARY KEY, value text NOT NULL)`);
  const [stored] = await connection.query<[string]>("SELECT value FROM meta WHERE name = 'version'");
  const version = Number(stored?.[0] ?? 0);
  const latest = schemaVersionOf(features);
  if (!(version <= latest)) throw new NewerSchema(version, latest);
  if (version === latest) return;
  for (let next = version + 1; next <= latest; next++) {
    for (const { migrations } of features) {
      for (const statement of migrations?.[next]?.(dialect) ?? []) await connection.run(statement);
    }
  }
  await connection.run(
    "INSERT INTO meta VALUES ('version', $1) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
    [String(latest)],
  );
}
