import type { VNode } from 'preact';
import type { ReportRow } from '../../../../src/alarm/report';
import type { BoardReport, JournalFilter } from '../../../../src/pipeline/views';
import { Awaited, Choice, Heading } from '../parts/basics';
import { Bars, DayColumns, Table } from '../parts/charts';
import { linkTo } from '../place';
import { LOCALE, t } from '../texts';
import { dayOf, daysBefore, dayText, lengthText, now } from '../time';
import { useAnswer } from '../use-answer';

const PERIOD_DAYS = [7, 30, 90, 365];
const USUAL_DAYS = 30;

type Figure = keyof ReportRow;

function figureText(row: ReportRow, figure: Figure): string {
  const value = row[figure];
  if (value === null) return '–';
  if (!figure.startsWith('median')) return value.toLocaleString(LOCALE);
  // A few minutes to take an alarm are told apart by their seconds.
  const whole = Math.round(value);
  const seconds = whole >= 60 && whole < 600 ? whole % 60 : 0;
  return seconds > 0 ? `${lengthText(whole)} ${lengthText(seconds)}` : lengthText(whole);
}

export function Reports({ params }: { params: Record<string, string> }): VNode {
  const days = PERIOD_DAYS.find((one) => String(one) === params.days) ?? USUAL_DAYS;
  const until = dayOf(now());
  const period = { since: daysBefore(until, days - 1), until };
  const { answer, error } = useAnswer('GET report', period);
  return (
    <>
      <Heading>{t('view.reports')}</Heading>
      <Choice
        legend={t('report.period')}
        options={PERIOD_DAYS.map((count) => [
          count,
          t(count === 365 ? 'report.lastYear' : 'report.lastDays', { count }),
        ])}
        value={days}
        onChange={(chosen) => location.replace(linkTo('reports', { days: chosen }))}
      />
      {answer ? <Report report={answer} period={period} /> : <Awaited error={error} />}
    </>
  );
}

function Report({ report, period }: { report: BoardReport; period: JournalFilter }): VNode {
  const { total, days, frequent, unanswered, people } = report;
  if (total.count === 0) return <p class="card empty">{t('report.none')}</p>;
  const toJournal = (text: string, filter: JournalFilter): VNode => (
    <a href={linkTo('journal', { ...period, ...filter })}>
      {text.split('/').flatMap((part, index) => (index === 0 ? part : ['/', <wbr />, part]))}
    </a>
  );
  const ofKey = (row: ReportRow & { key: string }): Line => {
    const name = row.key || t('silences.noKey');
    return { row, name, link: toJournal(name, { key: `"${row.key}"` }) };
  };
  const dayLines = days
    .filter(({ count }) => count > 0)
    .reverse()
    .map((row) => ({ row, name: row.day, link: toJournal(dayText(row.day), { since: row.day, until: row.day }) }));
  const personLines = people.map((row) => ({
    row,
    name: row.person,
    link: toJournal(row.person, { person: row.person }),
  }));
  const slowest = frequent
    .filter(({ medianSecondsToTake }) => medianSecondsToTake !== null)
    .sort((a, b) => Number(b.medianSecondsToTake) - Number(a.medianSecondsToTake));
  return (
    <>
      <dl class="totals">
        {(['count', 'taken', 'unanswered', 'medianSecondsToTake'] as const).map((figure) => (
          <div key={figure} class="card">
            <dt>{t(`figure.${figure}`)}</dt>
            <dd>{figureText(total, figure)}</dd>
          </div>
        ))}
      </dl>
      <div class="charts">
        <Chart
          title={t('report.days')}
          by={t('report.day')}
          lines={dayLines}
          figures={['count', 'taken', 'unanswered']}
        >
          <DayColumns days={days} />
        </Chart>
        <Chart
          title={t('report.frequent')}
          by={t('key')}
          lines={frequent.map(ofKey)}
          figures={['count', 'taken', 'chattering']}
        />
        <Chart
          title={t('report.slowest')}
          by={t('key')}
          lines={slowest.map(ofKey)}
          figures={['medianSecondsToTake', 'medianSecondsToClear']}
        />
        <Chart
          title={t('report.unanswered')}
          by={t('key')}
          lines={unanswered.map(ofKey)}
          figures={['unanswered', 'count']}
        />
        <Chart
          title={t('report.people')}
          by={t('report.person')}
          lines={personLines}
          figures={['taken', 'medianSecondsToTake']}
        />
      </div>
      <p class="zone">{t('report.medians')}</p>
    </>
  );
}

interface Line {
  row: ReportRow;
  name: string;
  link: VNode;
}

interface ChartProps {
  title: string;
  by: string;
  lines: Line[];
  /** The table's columns. Unless there is another picture, bars show the first. */
  figures: [Figure, ...Figure[]];
  children?: VNode;
}

function Chart({ title, by, lines, figures, children }: ChartProps): VNode {
  const [first] = figures;
  const bars = lines.map(({ row, name }) => ({ name, size: row[first] ?? 0, text: figureText(row, first) }));
  return (
    <section class="card chart">
      <h2>{title}</h2>
      {lines.length === 0 ? (
        <p class="empty">{t('report.nothing')}</p>
      ) : (
        <>
          {children ?? <Bars label={title} bars={bars} />}
          <Table
            label={title}
            head={[by, ...figures.map((figure) => t(`figure.${figure}`))]}
            rows={lines.map(({ row, link }) => [link, ...figures.map((figure) => figureText(row, figure))])}
          />
        </>
      )}
    </section>
  );
}
