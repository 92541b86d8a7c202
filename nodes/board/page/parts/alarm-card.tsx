import type { ComponentChildren, VNode } from 'preact';
import { type AnyAlarm, groupOf, standingOf } from '../standing';
import { t } from '../texts';
import { ageText } from '../time';
import { Icon } from './icon';

interface CardProps {
  alarm: AnyAlarm;
  /** Its text leads to its details. */
  isLink?: boolean;
  /** In place of its age. */
  time?: string;
  children?: ComponentChildren;
}

/** Its colour follows the severity for as long as the fault lasts, and never stands without its word and shape. */
export function AlarmCard({ alarm, isLink, time, children }: CardProps): VNode {
  const { id, code, key, text, severity, raisedAt } = alarm;
  const standing = standingOf(alarm);
  return (
    <article class={`card alarm ${severity} ${groupOf(alarm)}`} aria-label={t('alarm.title', { code })}>
      <div class="alarm-head">
        <span class="severity">
          <Icon name={severity} />
          {t(`severity.${severity}`)}
        </span>
        <span class="code">{code}</span>
        <time dateTime={raisedAt}>{time ?? ageText(raisedAt)}</time>
      </div>
      <p class="alarm-text" dir="auto">
        {isLink ? (
          <a id={`alarm-${id}`} href={`#${id}`}>
            {text}
          </a>
        ) : (
          text
        )}
      </p>
      {key && key !== text && <p class="key">{key}</p>}
      <div class="alarm-foot">
        <p class="standing">
          <Icon name={standing.icon} />
          <span>{standing.text}</span>
        </p>
        {children}
      </div>
    </article>
  );
}
