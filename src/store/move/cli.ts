#!/usr/bin/env node
import { resolve } from 'node:path';
import { messageOf } from '../../message/errors';
import { isShared } from '../open';
import type { Moved } from './copy';
import { moveStore } from './move';

const USAGE = `Moves an embedded SMS store into PostgreSQL. Stop the Node-RED that uses it first.

  SMS_STORE_URL=postgres://user:password@host/database node-red-sms-move <folder>

<folder> is "sms" in Node-RED's user folder. Running it again does no harm.`;

function describe({ rows, waiting, kept }: Moved): string {
  const secrets = kept.filter((name) => name.startsWith('secret:')).map((name) => name.slice('secret:'.length));
  return [
    `Moved ${rows.messages} messages (${waiting} waiting), ${rows.inbox} inbound and ${rows.opt_outs} opt-outs.`,
    ...secrets.map(
      (id) =>
        `The database keeps its own webhook secret for the provider node ${id}. Calls to this store's webhook URLs ` +
        'will be refused: give the provider the URLs that the node now shows.',
    ),
    'Start Node-RED with the same SMS_STORE_URL.',
  ].join('\n');
}

async function main([folder, ...more]: string[], url: string = ''): Promise<number> {
  if (folder === '--help' || folder === '-h') {
    console.log(USAGE);
    return 0;
  }
  // A URL among the arguments must not be echoed, as it holds a password.
  if (!folder || isShared(folder) || more.length > 0 || !isShared(url)) {
    console.error(USAGE);
    return 2;
  }
  try {
    const moved = await moveStore(resolve(folder), url);
    console.log(moved ? describe(moved) : 'This store is in that database already. Nothing was changed.');
    return 0;
  } catch (error) {
    console.error(`The move failed. ${messageOf(error)}`);
    return 1;
  }
}

void main(process.argv.slice(2), process.env.SMS_STORE_URL).then((status) => (process.exitCode = status));
