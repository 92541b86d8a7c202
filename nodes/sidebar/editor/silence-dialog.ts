import type { ListedAlarm } from '../../../src/alarm/record';
import { covers, LONGEST_SILENCE_MS, type Silence } from '../../../src/alarm/silence';
import { DAY_MS, HOUR_MS, isoTime } from '../../../src/common/time';
import type { SilenceRequest } from '../../admin/api';
import { callAdmin } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { element, option } from '../../editor/dom';
import { nodeName, runningIdsOf } from '../../editor/node-names';
import { formatNumber } from '../../editor/texts';
import { confirm, labelled, localInputTime, timeInput } from './dialog';
import { act, counted, formatTime, type Refresh, t } from './view';

const PRESET_HOURS = [1, 2, 8, 24];
/** The choice of a stated end, in place of a number of hours. */
const STATED = 'stated';

/** The alarms that have not cleared, as far as the sidebar lists them. */
export interface PresentAlarms {
  alarms: ListedAlarm[];
  /** There are more than it lists. */
  isCut: boolean;
}

type Target = Pick<Silence, 'key' | 'node'>;

const textInput = (placeholder: string): JQuery => element('input').attr({ type: 'text', placeholder });
const timeIn = (input: JQuery): number => new Date(asText(input.val())).getTime();
const objectTo = (input: JQuery, problem: string): void => (input[0] as HTMLInputElement).setCustomValidity(problem);

/** The fields that say when a silence holds. With `mayBePlanned`, it can begin later. */
function periodFields(mayBePlanned: boolean): { rows: JQuery[]; read(): SilenceRequest } {
  const nextHour = Math.ceil(Date.now() / HOUR_MS) * HOUR_MS;
  const begins = element('select').append(['now', 'later'].map((when) => option(when, t(`silences.form.${when}`))));
  const from = timeInput().val(localInputTime(new Date(nextHour)));
  const lasts = element('select').append(
    PRESET_HOURS.map((hours) => option(String(hours), counted('silences.form.hours', hours))),
    option(STATED, t('silences.form.stated')),
  );
  const until = timeInput().val(localInputTime(new Date(nextHour + DAY_MS)));
  const fromRow = labelled(t('silences.form.from'), from);
  const untilRow = labelled(t('silences.form.until'), until);

  const isPlanned = (): boolean => begins.val() === 'later';
  const isStated = (): boolean => lasts.val() === STATED;
  const start = (): number => (isPlanned() ? timeIn(from) : Date.now());
  const end = (): number => (isStated() ? timeIn(until) : start() + Number(lasts.val()) * HOUR_MS);
  const problemWithEnd = (): string => {
    if (!(end() > Math.max(start(), Date.now()))) return t('silences.form.needsEnd');
    const days = formatNumber(LONGEST_SILENCE_MS / DAY_MS);
    return end() - start() > LONGEST_SILENCE_MS ? t('silences.form.tooLong', { days }) : '';
  };
  const update = (): void => {
    fromRow.prop('hidden', !isPlanned());
    untilRow.prop('hidden', !isStated());
    const isStartSound = !Number.isNaN(start()) && (isStated() || end() > Date.now());
    objectTo(from, isStartSound ? '' : t('silences.form.needsStart'));
    objectTo(until, isStated() && isStartSound ? problemWithEnd() : '');
  };
  for (const input of [begins, from, lasts, until]) input.on('input', update);
  update();

  return {
    rows: [
      ...(mayBePlanned ? [labelled(t('silences.form.begins'), begins), fromRow] : []),
      labelled(t('silences.form.lasts'), lasts),
      untilRow,
    ],
    read() {
      if (isPlanned()) return { from: isoTime(start()), until: isoTime(end()) };
      // Minutes go by the server's clock, so they hold although the browser's is wrong.
      return isStated() ? { until: isoTime(end()) } : { minutes: Number(lasts.val()) * 60 };
    },
  };
}

function ask(question: string, target: () => SilenceRequest, targetRows: JQuery[], refresh: Refresh): void {
  const period = periodFields(targetRows.length > 0);
  const reason = textInput(t('silences.form.reasonExample'));
  const save = async (): Promise<string> => {
    const request = { ...target(), ...period.read(), reason: asText(reason.val()) };
    const { inForce, from, until } = await callAdmin('POST sms-admin/silence', request);
    return t(inForce ? 'silences.added' : 'silences.planned', { from: formatTime(from), until: formatTime(until) });
  };
  confirm(question, t('silences.form.confirmed'), () => void act(save, refresh), [
    ...targetRows,
    ...period.rows,
    labelled(t('silences.form.reason'), reason),
  ]);
}

export function silenceAlarm({ id, code }: ListedAlarm, refresh: Refresh): void {
  ask(t('silences.form.ofAlarm', { code }), () => ({ alarm: id }), [], refresh);
}

/** Asks for a key that may hold `*`, and says as it is typed how many alarms it would silence. */
export function silenceKey(present: PresentAlarms, refresh: Refresh): void {
  const key = textInput(t('silences.form.keyExample')).attr({ spellcheck: 'false', autocomplete: 'off' });
  const nodes = RED.nodes.filterNodes({ type: 'sms-alarm' }).flatMap(runningIdsOf);
  const node = element('select').append(
    option('', t('silences.form.allNodes')),
    nodes.map((id) => option(id, nodeName(id))),
  );
  const matches = element('div', 'sms-quiet sms-matches').attr('role', 'status');
  const target = (): Target => ({ key: asText(key.val()).trim(), node: asText(node.val()) || undefined });
  const update = (): void => {
    const wanted = target();
    objectTo(key, wanted.key ? '' : t('silences.form.needsKey'));
    matches.text(wanted.key ? matchesOf(wanted, present) : t('silences.form.keyHint'));
  };
  for (const input of [key, node]) input.on('input', update);
  update();
  const nodeRow = labelled(t('facts.node'), node).prop('hidden', nodes.length < 2);
  ask(t('silences.form.ofKey'), target, [labelled(t('facts.key'), key), nodeRow, matches], refresh);
}

function matchesOf(target: Target, { alarms, isCut }: PresentAlarms): string {
  const { length } = alarms.filter((alarm) => covers(target, alarm));
  if (isCut) return t('silences.form.matchesListed', { number: formatNumber(length) });
  return length === 0 ? t('silences.form.matchesNone') : counted('silences.form.matches', length);
}
