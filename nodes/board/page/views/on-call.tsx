import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BoardRota, ListedBooking, Turn } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { Action, Awaited, Heading } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { Icon } from '../parts/icon';
import { t } from '../texts';
import { now, timeText } from '../time';
import { useAnswer } from '../use-answer';
import { BookingDialog, type BookingKind } from './booking-dialog';

const ROTA_MS = 1500;

function periodText({ from, until }: Pick<Turn, 'from' | 'until'>): string {
  const start = from && Date.parse(from) > now() ? timeText(from) : undefined;
  if (!until) return start ? t('from', { time: start }) : '';
  return t(start ? 'period' : 'until', { from: start, time: timeText(until) });
}

export function OnCall(): VNode {
  const [version, setVersion] = useState(0);
  const { answer, error } = useAnswer('GET rota', {}, { version, everyMs: ROTA_MS });
  return (
    <div class="narrow">
      <Heading>{t('view.on-call')}</Heading>
      {answer ? <Rota rota={answer} changed={() => setVersion(version + 1)} /> : <Awaited error={error} />}
    </div>
  );
}

function Rota({ rota, changed }: { rota: BoardRota; changed(): void }): VNode {
  const { me, post } = useBoard();
  const [booking, setBooking] = useState<{ kind: BookingKind; turn?: Turn }>();
  const [cancelling, setCancelling] = useState<{ kind: BookingKind; booked: ListedBooking }>();
  const [present, ...coming] = rota.turns;
  const canSwap = rota.people.length > 1;
  const nameOf = ({ name }: { name: string }): string => (name === me ? t('you', { name }) : name);
  const close = (): void => {
    setBooking(undefined);
    setCancelling(undefined);
    changed();
  };
  const bookings = [
    ...rota.standIns.map((booked) => ({ kind: 'on-call' as const, booked })),
    ...rota.absences.map((booked) => ({ kind: 'away' as const, booked })),
  ];
  if (!present) return <p class="card empty">{t('onCall.nobody')}</p>;
  return (
    <>
      <div class="card present">
        <div>
          <small>{t(present.standIn ? 'onCall.standsInNow' : 'onCall.now')}</small>
          <strong>{nameOf(present)}</strong>
          <p class="capital">{periodText(present)}</p>
        </div>
        {present.number && present.name !== me && (
          <a
            class="button square"
            href={`tel:${present.number.replace(/[^\d+]/g, '')}`}
            aria-label={t('onCall.ring', { name: present.name })}
          >
            <Icon name="phone" />
          </a>
        )}
      </div>
      {canSwap && (
        <div class="buttons">
          <Action run={() => setBooking({ kind: 'on-call' })}>{t('on-call.book')}</Action>
          <Action run={() => setBooking({ kind: 'away' })}>{t('away.book')}</Action>
        </div>
      )}
      {bookings.length > 0 && (
        <section>
          <h2>{t('onCall.booked')}</h2>
          <ul class="card rows">
            {bookings.map(({ kind, booked }) => (
              <li key={booked.id}>
                <div>
                  <b>{t(`${kind}.booked`, { name: booked.name })}</b>
                  <p class="capital">{periodText(booked)}</p>
                </div>
                <Action
                  label={`${t('cancel.button')}: ${t(`${kind}.booked`, { name: booked.name })}`}
                  run={() => setCancelling({ kind, booked })}
                >
                  {t('cancel.button')}
                </Action>
              </li>
            ))}
          </ul>
        </section>
      )}
      {coming.length > 0 && (
        <section>
          <h2>{t('onCall.coming')}</h2>
          <ol class="card rows">
            {coming.map((turn) => (
              <li key={turn.from} class={turn.name === me ? 'mine' : ''}>
                <div>
                  <b>{nameOf(turn)}</b> {turn.standIn && <span class="tag">{t('onCall.standIn')}</span>}
                  <p class="capital">{periodText(turn)}</p>
                </div>
                {canSwap && turn.until && (
                  <Action
                    label={`${t('onCall.swap')}: ${turn.name}, ${periodText(turn)}`}
                    run={() => setBooking({ kind: 'on-call', turn })}
                  >
                    {t('onCall.swap')}
                  </Action>
                )}
              </li>
            ))}
          </ol>
        </section>
      )}
      {booking && <BookingDialog {...booking} rota={rota} onClose={close} />}
      {cancelling && (
        <Dialog
          title={t('cancel.title')}
          verb={t('cancel.confirm')}
          submit={() => post(`POST ${cancelling.kind}`, { id: cancelling.booked.id }).then(() => t('cancel.done'))}
          onClose={close}
        >
          <p>
            {t(`${cancelling.kind}.booked`, { name: cancelling.booked.name })} {periodText(cancelling.booked)}.
          </p>
        </Dialog>
      )}
    </>
  );
}
