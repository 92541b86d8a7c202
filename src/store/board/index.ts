import { type Feature, KEEP_EXISTING } from '../engine/feature';
import { dropFutureCodes, issueCode, shiftCodes } from './codes';
import { endAccess, findSession, openSession, shiftSessions } from './sessions';

/** Who has signed in to a board, and the codes that were texted for that. Neither a code nor a token is kept. */
export const BOARD = {
  tables: [
    {
      name: 'board_codes',
      loss: 'Sign-in codes, and the count towards their limits. Whoever was signing in asks for another.',
      move: { key: 'id', rowsAtOnce: 2000, onConflict: KEEP_EXISTING },
      purge: { column: 'until', key: ['id', 'text'] },
    },
    {
      name: 'board_sessions',
      loss: 'Who had signed in to a board. They sign in again.',
      move: { key: 'hash', rowsAtOnce: 2000, onConflict: KEEP_EXISTING },
      purge: { column: 'until', key: ['hash', 'text'] },
    },
  ],
  migrations: {
    3: ({ name, clustered }) => [
      // `id` is that of its text. `hash` is null once it is used or void, and the row counts towards the limits `until`.
      `CREATE TABLE board_codes (
      id ${name} PRIMARY KEY, board ${name} NOT NULL, team ${name} NOT NULL, number ${name} NOT NULL, holder text NOT NULL,
      hash text, tries bigint NOT NULL, issued_at bigint NOT NULL, until bigint NOT NULL) ${clustered}`,
      'CREATE INDEX board_codes_number ON board_codes (number)',
      'CREATE INDEX board_codes_until ON board_codes (until)',
      `CREATE TABLE board_sessions (
      hash ${name} PRIMARY KEY, board ${name} NOT NULL, team ${name} NOT NULL, number ${name} NOT NULL,
      holder text NOT NULL, until bigint NOT NULL) ${clustered}`,
      'CREATE INDEX board_sessions_team ON board_sessions (team, number)',
      'CREATE INDEX board_sessions_until ON board_sessions (until)',
    ],
  },
  operations: {
    /** Notes a code and queues its text. Gives the limit that forbids it, if one does. */
    issueCode: { run: issueCode },
    /** Trades a code for a session, and gives whose it is. A wrong code uses up a try. */
    openSession: { run: openSession },
    findSession: { run: findSession, needsNoSync: true },
    /** Ends one session, or the sessions and codes of those who have left a team. */
    endAccess: { run: endAccess },
  },
  recover: dropFutureCodes,
  async followClock(tx, shift) {
    await shiftCodes(tx, shift);
    await shiftSessions(tx, shift);
  },
} satisfies Feature;
