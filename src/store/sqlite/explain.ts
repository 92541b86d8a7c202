import { join } from 'node:path';
import { failure, messageOf, SmsError } from '../../message/errors';
import type { Explanation } from '../committer';

export const STORE_FILE = 'store.db';

const CAUSES: [sign: RegExp, what: string, remedy: string][] = [
  [
    /BUSY|locked/i,
    'is locked by another process',
    'Stop the other Node-RED that uses this folder, or share a PostgreSQL store.',
  ],
  [
    /CORRUPT|NOTADB|malformed|not a database/i,
    'is damaged',
    'It was left as it is. Restore it from a backup, or move the folder away to start with an empty store.',
  ],
  [/FULL|ENOSPC|EDQUOT/i, 'cannot grow, because the disk is full', 'Free some space; sending resumes by itself.'],
  [/IOERR|disk I\/O/i, 'cannot be written', 'The disk may be full or failing; sending resumes once it works.'],
  [
    /READONLY|CANTOPEN|unable to open|EACCES|EPERM|EROFS|ENOTDIR|EEXIST/i,
    'cannot be opened for writing',
    'Check that its folder is a folder that Node-RED may write to.',
  ],
];

export function explainSqlite(error: unknown, folder: string): Explanation {
  if (error instanceof SmsError) return { error: error.failure, general: false };
  const detail = messageOf(error);
  const sign = `${(error as { code?: string } | undefined)?.code} ${detail.replaceAll(folder, '')}`;
  const [, what = 'failed', remedy = 'Restart Node-RED, and report this if it goes on.'] =
    CAUSES.find(([pattern]) => pattern.test(sign)) ?? [];
  return {
    error: failure('store', `The SMS store ${join(folder, STORE_FILE)} ${what} (${detail}). ${remedy}`),
    general: false,
  };
}
