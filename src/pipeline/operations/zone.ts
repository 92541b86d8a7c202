import { SmsError } from '../../common/errors';
import { zoneName } from '../../common/local-time';
import type { Parts } from './parts';

/** The zone of the node's team, else that of all teams, else the host's. */
export function zoneOf({ alarms }: Parts, node: string | undefined): string {
  const own = node === undefined ? undefined : alarms.planOf(node)?.team;
  const teams = own ? [own] : [...alarms.teams.values()];
  const [zone = '', other] = new Set(teams.map(({ timeZone }) => zoneName(timeZone)));
  if (other === undefined) return zone;
  throw new SmsError(
    'invalid_option',
    `The teams are in different time zones, such as ${zone} and ${other}. Give the time with its zone, such as 2027-01-31T08:00+01:00, or name a "node" that has a team.`,
  );
}
