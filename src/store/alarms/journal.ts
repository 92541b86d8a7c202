import { DERIVED, type Feature, KEEP_EXISTING } from '../engine/feature';
import { journalFigures } from './journal-search';
import { JOURNAL_IS_NEW, fillNewJournal, markSeen, purgeOldAlarms } from './old-alarms';
import { alarmsWithIds, needingAttention, searchJournal } from './queries';

/** What is kept of alarms for lists and reports. It outlasts their flow messages, their alerts and their plans. */
export const JOURNAL = {
  tables: [
    {
      name: 'journal',
      loss: DERIVED,
      move: { key: 'raised_at, id', rowsAtOnce: 5000 },
    },
    {
      name: 'old_alarms',
      loss: 'Older alarms. They are missing from the journal and its reports.',
      move: { key: 'id', rowsAtOnce: 500 },
      purge: { column: 'done_at', retained: 'journal', run: purgeOldAlarms },
    },
    {
      name: 'alarm_teams',
      loss: "Whose the older alarms are. They are missing from their team's board until their node raises another.",
      move: { key: 'node', rowsAtOnce: 5000, onConflict: KEEP_EXISTING },
    },
  ],
  migrations: {
    3: ({ name, clustered }) => [
      // One narrow row for each row of `alarms` and `old_alarms`. `unseen_at` is when it cleared, while it waits to be seen.
      `CREATE TABLE journal (
      raised_at bigint, id ${name}, node ${name} NOT NULL, state ${name} NOT NULL, active bigint NOT NULL, unseen_at bigint,
      alarm_key ${name} NOT NULL, takers ${name} NOT NULL, figures text NOT NULL, PRIMARY KEY (raised_at, id)) ${clustered}`,
      'CREATE INDEX journal_unseen ON journal (unseen_at, id, node) WHERE unseen_at IS NOT NULL',
      `CREATE TABLE old_alarms (
      id ${name} PRIMARY KEY, alarm text NOT NULL, raised_at bigint NOT NULL, done_at bigint NOT NULL)`,
      'CREATE INDEX old_alarms_done ON old_alarms (done_at)',
      // The team in each node's latest plan.
      `CREATE TABLE alarm_teams (node ${name} PRIMARY KEY, team ${name} NOT NULL) ${clustered}`,
      `INSERT INTO meta VALUES ('${JOURNAL_IS_NEW}', '')`,
    ],
  },
  operations: {
    /** Up to so many alarms of the next slice, newest first. Pass `next` as `before` to go on. */
    searchJournal: { run: searchJournal, worksInMemory: true },
    journalFigures: { run: journalFigures },
    /** Those of them that there are, however old, in the order given. */
    alarmsWithIds: { run: alarmsWithIds, worksInMemory: true },
    /** Those that have not cleared, and then those that wait to be seen. Their stories are left empty. */
    needingAttention: { run: needingAttention, worksInMemory: true },
    markSeen: { run: markSeen, worksInMemory: true },
  },
  recover: fillNewJournal,
} satisfies Feature;
