import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DAY_MS } from '../../../../src/common/time';
import type { BoardRota, Turn } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { Field, Note } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { t } from '../texts';
import { localText, now } from '../time';

/** The names of their routes. */
export type BookingKind = 'on-call' | 'away';

const localOf = (iso: string | undefined): string => (iso ? localText(Date.parse(iso)) : '');

interface BookingProps {
  kind: BookingKind;
  rota: BoardRota;
  /** A coming turn that somebody else is to take. */
  turn?: Turn;
  onClose(): void;
}

export function BookingDialog({ kind, rota, turn, onClose }: BookingProps): VNode {
  const { me, post } = useBoard();
  const relieved = kind === 'on-call' ? (turn ?? rota.turns[0])?.name : undefined;
  const names = rota.people.map(({ name }) => name);
  const likely = [me, ...names].find((one) => one !== relieved && names.includes(one));
  const shiftEnd = kind === 'on-call' ? localOf(turn?.until ?? rota.shiftEnds) : '';
  const [name, setName] = useState(likely ?? '');
  const [from, setFrom] = useState(localOf(turn?.from));
  const [until, setUntil] = useState(shiftEnd || localText(now() + DAY_MS));

  const isAway =
    kind === 'on-call' &&
    rota.absences.some((away) => away.name === name && localOf(away.until) > from && localOf(away.from) < until);
  const submit = async (): Promise<string> => {
    // An end that is left at the next hand-over is not stated, so that it follows when the hand-over is moved.
    const isHandOver = !turn && !from && until === shiftEnd;
    await post(`POST ${kind}`, { name, from: from || undefined, until: isHandOver ? undefined : until });
    return t(isAway ? 'booking.isAway' : `${kind}.done`, { name });
  };
  return (
    <Dialog
      title={turn ? t('booking.swap', { name: turn.name }) : t(`${kind}.book`)}
      verb={t('booking.submit')}
      submit={submit}
      onClose={onClose}
    >
      <p>{t(`${kind}.means`)}</p>
      <Field label={t(`${kind}.who`)}>
        <select value={name} onChange={(event) => setName(event.currentTarget.value)}>
          {names.map((one) => (
            <option key={one} value={one}>
              {one}
            </option>
          ))}
        </select>
      </Field>
      {isAway && <Note>{t('booking.isAway', { name })}</Note>}
      <Field label={t('fromOrNow')}>
        <input type="datetime-local" value={from} onInput={(event) => setFrom(event.currentTarget.value)} />
      </Field>
      <Field label={t('to')}>
        <input
          type="datetime-local"
          required
          min={from || localText(now())}
          value={until}
          onInput={(event) => setUntil(event.currentTarget.value)}
        />
      </Field>
    </Dialog>
  );
}
