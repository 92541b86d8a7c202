import { TABLES } from '../features';
import type { LostMessage } from './lost-messages';
import type { Salvaged } from './salvage';

export function describe({ messages, waiting, lost, damagedTables, keptAs }: Salvaged): string {
  const lines = [`Salvaged ${messages} messages (${waiting} waiting).`];
  if (damagedTables.length === 0) lines.push('Nothing was lost.');
  else lines.push('Some of these may be lost:', ...damagedTables.map((name) => `  - ${lossOf(name)}`));
  if (lost.length > 0) {
    const failed = lost.filter(({ lane }) => lane).length;
    lines.push(
      `${lost.length} messages are known to be lost. ${failed} of them were waiting, and will leave on output 2 with "store":`,
      lost.map(describeMessage).join('\n'),
    );
  }
  lines.push(`The damaged file is kept as ${keptAs}.`, 'A running Node-RED resumes by itself.');
  return lines.join('\n');
}

function describeMessage({ id = '(id lost)', peer, lane }: LostMessage): string {
  const recipient = peer === undefined ? '' : ` to a number that ends in ${peer}`;
  return `  ${id}${recipient}${lane ? `, waiting in the node ${lane.node}` : ''}`;
}

function lossOf(table: string): string {
  const loss = TABLES.find(({ name }) => name === table)?.loss;
  return typeof loss === 'string' ? loss : `Rows of the table ${table}.`;
}
