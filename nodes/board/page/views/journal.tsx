import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { JournalFilter } from '../../../../src/pipeline/views';
import { urlOf } from '../api';
import { useBoard } from '../board';
import { AlarmCard } from '../parts/alarm-card';
import { Awaited, Field, Heading } from '../parts/basics';
import { Icon } from '../parts/icon';
import { linkTo } from '../place';
import { LOCALE, t } from '../texts';
import { timeText } from '../time';
import { useAnswer } from '../use-answer';

const STATES = ['raised', 'taken', 'unanswered', 'cleared'] as const;
/** Excel expects a semicolon wherever the comma is the decimal mark. */
const SEPARATOR = (1.5).toLocaleString(LOCALE).includes(',') ? ';' : ',';

export function Journal({ params }: { params: Record<string, string> }): VNode {
  const { key, person } = params;
  const dates = [params.since, params.until];
  const [since, until] = dates.every(Boolean) ? dates.sort() : dates;
  const filter = { key, person, since, until, state: STATES.find((state) => state === params.state) };
  const question = linkTo('journal', filter);
  return (
    <>
      <div class="heading">
        <Heading>{t('view.journal')}</Heading>
        {useBoard().state.store === 'working' && (
          <a
            class="button"
            href={urlOf('GET journal.csv', { ...filter, separator: SEPARATOR })}
            download
            aria-label={t('journal.csv')}
          >
            <Icon name="download" />
            CSV
          </a>
        )}
      </div>
      <Filters filter={filter} />
      <div class="cards">
        <Page key={question} filter={filter} />
      </div>
    </>
  );
}

function Filters({ filter }: { filter: JournalFilter }): VNode {
  const { key, ...more } = filter;
  const [startsOpen] = useState(Object.values(more).some(Boolean));
  const people = useAnswer('GET rota', {}).answer?.people ?? [];
  const search = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    location.replace(linkTo('journal', Object.fromEntries(new FormData(event.currentTarget))));
  };
  return (
    <form class="card filters" role="search" onSubmit={search} onChange={search}>
      <div class="search">
        <input
          type="search"
          name="key"
          aria-label={t('key')}
          placeholder={t('journal.key')}
          autocapitalize="none"
          defaultValue={key}
        />
        <button class="button main">{t('journal.search')}</button>
      </div>
      <details open={startsOpen}>
        <summary>{t('journal.more')}</summary>
        <div class="grid">
          <Field label={t('journal.state')}>
            <select name="state" value={filter.state ?? ''}>
              <option value="">{t('journal.any')}</option>
              {STATES.map((state) => (
                <option key={state} value={state}>
                  {t(`journal.${state}`)}
                </option>
              ))}
            </select>
          </Field>
          <Field label={t('journal.person')}>
            {/* Any name can be typed, since somebody may have left the team or been renamed. */}
            <input name="person" list="people" placeholder={t('journal.anybody')} defaultValue={filter.person} />
            <datalist id="people">
              {people.map(({ name }) => (
                <option key={name} value={name} />
              ))}
            </datalist>
          </Field>
          <Field label={t('journal.since')}>
            <input type="date" name="since" defaultValue={filter.since} />
          </Field>
          <Field label={t('to')}>
            <input type="date" name="until" defaultValue={filter.until} />
          </Field>
        </div>
      </details>
    </form>
  );
}

/** A page of alarms, and after it the next one once that is asked for. */
function Page({ filter, before }: { filter: JournalFilter; before?: string }): VNode {
  const { state } = useBoard();
  // The first page follows the board's state, until an older one hangs on its last alarm.
  const [frozenWith, freeze] = useState<unknown>();
  const showsNext = frozenWith !== undefined;
  const version = before ? undefined : (frozenWith ?? state);
  const { answer, error } = useAnswer('GET journal', { ...filter, before }, { version });
  if (!answer || error?.code === 'store') return <Awaited error={error} />;
  const { alarms, next } = answer;
  return (
    <>
      {alarms.length === 0 && !next && !before && <p class="card empty">{t('journal.none')}</p>}
      {alarms.map((alarm) => (
        <AlarmCard key={alarm.id} alarm={alarm} isLink time={timeText(alarm.raisedAt)} />
      ))}
      {next && showsNext && <Page filter={filter} before={next} />}
      {next && !showsNext && (
        <button type="button" class="button more" onClick={() => freeze(state)}>
          {t('journal.older')}
        </button>
      )}
    </>
  );
}
