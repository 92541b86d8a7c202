import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { covers, LONGEST_SILENCE_MS } from '../../../../src/alarm/silence';
import { DAY_MS, HOUR_MS } from '../../../../src/common/time';
import type { BoardAlarm } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { Choice, Field } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { groupOf } from '../standing';
import { t } from '../texts';
import { lengthText, localText, now, timeText } from '../time';
import { useAnswer } from '../use-answer';

const PRESET_MINUTES = [30, 60, 240, 480, 1440];
const STATED = 0;
const KEYS_OFFERED = 200;

/** The groups that a key belongs to, the narrowest first, such as `station/07/*`. */
function widerKeys(key: string): string[] {
  return [...key.matchAll(/\//g)].map(({ index }) => `${key.slice(0, index)}/*`).reverse();
}

function scopesOf(key: string): [key: string, text: string][] {
  return [key, ...widerKeys(key).slice(0, 2)].map((one) => [one, one || t('silences.noKey')]);
}

export function SilenceDialog({ alarm, onClose }: { alarm?: BoardAlarm; onClose(): void }): VNode {
  const { post, state } = useBoard();
  const [key, setKey] = useState(alarm?.key ?? '');
  const [minutes, setMinutes] = useState(60);
  const [from, setFrom] = useState('');
  const [until, setUntil] = useState(localText(now() + DAY_MS + HOUR_MS).replace(/\d\d$/, '00'));
  const [reason, setReason] = useState('');
  const recent = useAnswer('GET journal', {}).answer?.alarms ?? [];
  const keys = [...new Set([...state.alarms, ...recent].map((one) => one.key))].filter(Boolean);
  const wanted = key.trim();
  const isOwnKey = key === alarm?.key;

  const submit = async (): Promise<string> => {
    const period = minutes === STATED ? { from: from || undefined, until } : { minutes };
    const target = alarm && isOwnKey ? { alarm: alarm.id } : { key: wanted };
    const silence = await post('POST silence', { ...target, ...period, reason });
    const times = { from: timeText(silence.from), time: timeText(silence.until) };
    return t(silence.inForce ? 'silence.done' : 'silence.planned', times);
  };
  const isCovered = (one: string): boolean => covers({ key: wanted }, { node: '', key: one });
  const present = state.alarms.filter((one) => groupOf(one) !== 'ended' && isCovered(one.key)).length;
  const reach = (): string => {
    if (isOwnKey) return '';
    if (wanted === '') return t('silence.keyHint');
    if (present > 0) return t('silence.covers', { count: present });
    return t(keys.some(isCovered) ? 'silence.coversRecent' : 'silence.coversNone');
  };
  const lengths = PRESET_MINUTES.map((preset): [number, string] => [preset, lengthText(preset * 60)]);
  const title = alarm ? t('silence.titleOf', { code: alarm.code }) : t('silence.title');

  return (
    <Dialog title={title} verb={t('silence.button')} submit={submit} onClose={onClose}>
      <p>{t('silence.means')}</p>
      {alarm ? (
        <Choice legend={t('silence.scope')} options={scopesOf(alarm.key)} value={key} onChange={setKey} />
      ) : (
        <Field label={t('key')}>
          <input
            list="keys"
            pattern=".*\S.*"
            required
            autocapitalize="none"
            spellcheck={false}
            value={key}
            onInput={(event) => setKey(event.currentTarget.value)}
          />
          <datalist id="keys">
            {[...new Set(keys.slice(0, KEYS_OFFERED).flatMap((one) => [one, ...widerKeys(one)]))].sort().map((one) => (
              <option key={one} value={one} />
            ))}
          </datalist>
        </Field>
      )}
      <small role="status">{reach()}</small>
      <Choice
        legend={t('silence.lasts')}
        options={[...lengths, [STATED, t('silence.stated')]]}
        value={minutes}
        onChange={setMinutes}
      />
      {minutes === STATED && (
        <>
          <Field label={t('fromOrNow')}>
            <input type="datetime-local" value={from} onInput={(event) => setFrom(event.currentTarget.value)} />
          </Field>
          <Field label={t('to')}>
            <input
              type="datetime-local"
              required
              min={from || localText(now())}
              max={localText((Date.parse(from) || now()) + LONGEST_SILENCE_MS)}
              value={until}
              onInput={(event) => setUntil(event.currentTarget.value)}
            />
          </Field>
        </>
      )}
      <Field label={t('silence.reason')}>
        <input maxLength={200} value={reason} onInput={(event) => setReason(event.currentTarget.value)} />
      </Field>
    </Dialog>
  );
}
