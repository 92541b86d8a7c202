import { readTeam, type TeamProblem } from '../../src/alarm/team';
import { quote } from '../../src/common/errors';
import { pipelineOf } from '../runtime/host';
import { onClose } from '../runtime/node';
import type { Red } from '../runtime/red';

const NO_ROTA = 'Until then, the first person is always on call.';
const NO_CALENDAR = 'Until then, warnings do not wait and every step applies.';

const SENTENCES: Record<TeamProblem['kind'], (value: string) => string> = {
  empty: () => 'The team has nobody in it. Add people in its form.',
  unset: (variable) => `The team has nobody in it, because the variable ${variable} is not set. Set it, and restart.`,
  people: (text) =>
    `The team's people cannot be read at ${text}. Give JSON, or a list such as Ana +34612345678; Bo +34612345679.`,
  name: (name) => `A step cannot name ${name}. Give a name that has no comma or semicolon and does not start with @.`,
  twice: (name) => `The team has ${name} twice, and a step that names them reaches only one. Change one of the names.`,
  rota: (rota) => `The rota ${rota} does not exist. Choose none, daily or weekly. ${NO_ROTA}`,
  rotaStart: (start) => `The rota cannot start at ${start}. Give a local time such as 2026-12-21T08:00. ${NO_ROTA}`,
  timeZone: (zone) =>
    `The time zone ${zone} does not exist. Give one such as Europe/Madrid. Until then, the rota goes by the server's, and office hours are not kept.`,
  officeHours: (hours) =>
    `The office hours ${hours} cannot be read. Write them like Mon-Fri 08:00-17:00; Sat 09:00-12:00. ${NO_CALENDAR}`,
  holidays: (date) =>
    `The holiday ${date} cannot be read. Write 2027-04-02, 12-25 for every year, or 2027-08-01..2027-08-15 for a range of up to a year. ${NO_CALENDAR}`,
};

export = function register(RED: Red): void {
  const pipeline = pipelineOf(RED);
  RED.nodes.registerType('sms-team', function (config) {
    RED.nodes.createNode(this, config);
    const { team, problems } = readTeam(config);
    for (const { kind, value } of problems) this.warn(SENTENCES[kind](quote(value)));
    onClose(this, pipeline.addTeam(team));
  });
};
