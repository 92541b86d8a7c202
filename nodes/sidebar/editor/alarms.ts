import type { ListedAlarm } from '../../../src/alarm/record';
import { ALARMS_LISTED } from '../../../src/pipeline/views';
import { addressOf, linkedBoard } from '../../board/editor/addresses';
import { callAdmin, mayWrite } from '../../editor/admin';
import { element } from '../../editor/dom';
import { formatNumber } from '../../editor/texts';
import { takeAll } from './alarm-actions';
import { drawAlarm } from './alarm-entry';
import { isPresent } from './alarm-state';
import { EntryList } from './entry-list';
import { type PresentAlarms, silenceKey } from './silence-dialog';
import { SilenceList } from './silences';
import { teamCard } from './team-card';
import { actionButton, redraw, type Refresh, t, type View } from './view';

/** Who is on call and what is silenced, then the open alarms and the recent ones. */
export class AlarmsView implements View {
  readonly worksInMemory = true;
  private readonly teams = element('div', 'sms-teams');
  private present: PresentAlarms = { alarms: [], isCut: false };
  private readonly silences = new SilenceList(
    () => silenceKey(this.present, this.refresh),
    () => this.refresh(),
  );
  private open: ListedAlarm[] = [];
  private readonly openCount = element('strong');
  private readonly allOpen = element('div', 'sms-line sms-all-open')
    .prop('hidden', true)
    .append(
      this.openCount,
      element('div', 'sms-actions').append(
        actionButton('hand-paper-o', t('alarms.takeAll.button'), () => takeAll(this.open, this.refresh)),
      ),
    );
  private readonly list = new EntryList();
  private readonly more = element('p', 'sms-empty').prop('hidden', true);
  readonly element = element('div', 'sms-page').append(
    element('div', 'sms-scroll').append(this.teams, this.silences.element, this.allOpen, this.list.element, this.more),
  );

  constructor(private readonly refresh: Refresh) {}

  async update(): Promise<void> {
    const [{ alarms, teams }, { silences }] = await Promise.all([
      callAdmin('GET sms-admin/alarms', {}),
      callAdmin('GET sms-admin/silences', {}),
    ]);
    this.silences.show(silences);
    const cards = teams.map((onCall) => {
      const board = linkedBoard(onCall.team);
      return { onCall, address: board ? addressOf(board.node) : '' };
    });
    redraw(this.teams, cards, () => cards.map(({ onCall, address }) => teamCard(onCall, address, this.refresh)));
    this.list.show(alarms, (alarm) => drawAlarm(alarm, this.refresh), t('alarms.none'));
    this.open = alarms.filter(({ open }) => open);
    this.openCount.text(t('alarms.open', { number: formatNumber(this.open.length) }));
    this.allOpen.prop('hidden', this.open.length < 2 || !mayWrite());
    const { limit, uncleared } = ALARMS_LISTED;
    const present = alarms.filter(isPresent);
    const isFull = present.length >= uncleared;
    this.present = { alarms: present, isCut: isFull };
    this.more
      .text(isFull ? t('alarms.more', { limit: formatNumber(uncleared) }) : t('alarms.older'))
      .prop('hidden', alarms.length < limit);
  }
}
