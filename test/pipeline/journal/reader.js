const { ACTIONS_BY_NAME } = require('../../../dist/src/pipeline/operations/actions');
const journal = require('../../../dist/src/pipeline/operations/journal');
const { readParams } = require('../../../dist/src/pipeline/operations/params');
const { Desk, teamOf } = require('../../store/alarms/desk');

const TEAM = teamOf({ timeZone: 'Europe/Madrid' });
const OTHERS = teamOf({ id: 'others', timeZone: 'Europe/Madrid' });

/** Reads a timed client's store as a query node and a team's board do. A whole pipeline cannot move PostgreSQL's clock. */
class Reader {
  constructor(sms) {
    this.parts = {
      store: sms.store,
      clock: { now: () => sms.now },
      retain: () => () => {},
      alarms: { teams: new Map([TEAM, OTHERS].map((team) => [team.id, team])), planOf() {}, isGone: () => false },
      deploy: { saved: { idsOf: () => [], nameOf: () => 'Pumps' } },
    };
  }

  async query(action, given = {}) {
    const { params, run } = ACTIONS_BY_NAME.get(action);
    return run(this.parts, readParams(params, given, { action, isStrict: true }), {});
  }

  async keys(filter) {
    return (await this.query('alarms', filter)).map(({ key }) => key);
  }

  board(name, given, team = TEAM) {
    return journal[name](this.parts, team, given);
  }

  async attention(team) {
    return (await this.board('needingAttention', undefined, team)).alarms.map(({ key }) => key);
  }

  see(ids, name) {
    return journal.markSeen(this.parts, ids, name);
  }

  async csv(filter, separator) {
    const pieces = [];
    for await (const piece of journal.journalCsv(this.parts, TEAM, filter, separator)) pieces.push(piece);
    return pieces;
  }
}

/** A test that is handed a desk of the team, a reader and the client. */
function rule(title, test) {
  it(title, function () {
    const { sms, engine } = this;
    sms.settings.alarmRetentionDays = 400;
    const rows = (table) => engine.database.transaction((sql) => sql.query(`SELECT * FROM ${table}`));
    return test.call(this, Object.assign(new Desk(sms).with({ team: TEAM }), { rows }), new Reader(sms), sms);
  });
}

module.exports = { OTHERS, Reader, rule, TEAM };
