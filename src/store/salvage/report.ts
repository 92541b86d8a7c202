import type { LostMessage } from './lost-messages';
import type { Salvaged } from './salvage';

/** What the loss of a table's rows means. A table that is not here is named as it is. */
const LOSSES: Record<string, string> = {
  messages: 'Messages.',
  origins: 'Stored copies of flow messages. Their recipients are still sent to, and leave with only msg.sms.',
  marks: 'Which messages were being submitted. Those are sent again with maybeDuplicate, or fail, as onDoubt says.',
  parked: 'Delivery reports that had not yet found their message.',
  fragments: 'Parts of long inbound messages.',
  inbox: 'Stored inbound messages.',
  events: 'Outcomes, reports and inbound messages that the flows had not yet been given.',
  seen: 'The memory of repeats. A repeated message or report may pass once more.',
  opt_outs: 'Opt-outs. Add them again from your own records before you send.',
  counters: "Hourly figures, and the day's count towards dailyLimit.",
  meta: 'Polling cursors and generated webhook secrets. Check that each provider has the URLs that its node shows.',
};

export function describe({ messages, waiting, lost, damagedTables, keptAs }: Salvaged): string {
  const lines = [`Salvaged ${messages} messages (${waiting} waiting).`];
  if (damagedTables.length === 0) lines.push('Nothing was lost.');
  else
    lines.push(
      'Some of these may be lost:',
      ...damagedTables.map((name) => `  - ${LOSSES[name] ?? `Rows of the table ${name}.`}`),
    );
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
