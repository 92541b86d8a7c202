import type { ComponentChildren, VNode } from 'preact';
import type { BoardReport } from '../../../../src/pipeline/views';
import { LOCALE, t } from '../texts';
import { dayText } from '../time';

/** The charts are pictures of the tables beneath them, which is what a screen reader reads. */

export function Bars({ label, bars }: { label: string; bars: { name: string; size: number; text: string }[] }): VNode {
  const most = Math.max(1, ...bars.map(({ size }) => size));
  return (
    <div class="bars" role="img" aria-label={label}>
      {bars.map(({ name, size, text }) => (
        <div key={name}>
          <span>{name}</span>
          <b>{text}</b>
          <i style={{ width: `${(100 * size) / most}%` }} />
        </div>
      ))}
    </div>
  );
}

export function DayColumns({ days }: { days: BoardReport['days'] }): VNode {
  const most = Math.max(1, ...days.map(({ count }) => count));
  const width = days.length > 100 ? 1 : 0.72;
  const column = (index: number, count: number, kind: string): VNode => (
    <rect class={kind} x={index + (1 - width) / 2} width={width} y={1 - count / most} height={count / most} />
  );
  return (
    <div class="columns" role="img" aria-label={t('report.days')}>
      <span class="top">{most.toLocaleString(LOCALE)}</span>
      <svg viewBox={`0 0 ${days.length} 1`} preserveAspectRatio="none">
        {days.map(({ day, count, unanswered }, index) => (
          <g key={day}>
            <title>{`${dayText(day)}: ${count}`}</title>
            {column(index, count, 'all')}
            {column(index, unanswered, 'unanswered')}
          </g>
        ))}
      </svg>
      <div class="axis">{[days[0], days.at(-1)].map((one) => one && <span>{dayText(one.day, false)}</span>)}</div>
      <div class="legend">
        <span class="all">{t('figure.count')}</span>
        <span class="unanswered">{t('figure.unanswered')}</span>
      </div>
    </div>
  );
}

export function Table({ label, head, rows }: { label: string; head: string[]; rows: ComponentChildren[][] }): VNode {
  return (
    <div class="table" role="group" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {head.map((text) => (
              <th key={text} scope="col">
                {text}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells], index) => (
            <tr key={index}>
              <th scope="row">{name}</th>
              {cells.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
