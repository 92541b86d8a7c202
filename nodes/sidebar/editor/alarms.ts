import { callAdmin } from '../../editor/admin';
import { element } from '../../editor/dom';
import { drawAlarm } from './alarm-entry';
import { EntryList } from './entry-list';
import { teamCard } from './team-card';
import { redraw, type Refresh, t, type View } from './view';

const ALARMS_SHOWN = 100;

/** Who is on call, then the open alarms and the recent ones. */
export class AlarmsView implements View {
  readonly worksInMemory = true;
  private readonly teams = element('div', 'sms-teams');
  private readonly list = new EntryList();
  private readonly more = element('p', 'sms-empty', t('alarms.more', { limit: ALARMS_SHOWN })).prop('hidden', true);
  readonly element = element('div', 'sms-page').append(
    element('div', 'sms-scroll').append(this.teams, this.list.element, this.more),
  );

  constructor(private readonly refresh: Refresh) {}

  async update(): Promise<void> {
    const { alarms, teams } = await callAdmin('GET sms-admin/alarms', { limit: ALARMS_SHOWN });
    redraw(this.teams, teams, () => teams.map((team) => teamCard(team, this.refresh)));
    this.list.show(alarms, (alarm) => drawAlarm(alarm, this.refresh), t('alarms.none'));
    this.more.prop('hidden', alarms.length < ALARMS_SHOWN);
  }
}
