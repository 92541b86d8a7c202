import type { InboundRecord } from '../../../src/message/record';
import type { MessagePage, TimelineEntry } from '../../admin/api';
import { callAdmin, failureNote, mayWrite } from '../../editor/admin';
import { button, element, note, type Tone } from '../../editor/dom';
import { formatNumber } from '../../editor/texts';
import { confirm } from './dialog';
import { facts, summary, timelineStep } from './entry-list';
import { act, type Refresh, t } from './view';

type Sent = MessagePage['messages'][number];

const TONES: Record<TimelineEntry['step'], Tone> = {
  queued: 'info',
  accepted: 'info',
  pending: 'info',
  delivered: 'good',
  reply: 'good',
  undelivered: 'bad',
  expired: 'bad',
  rejected: 'bad',
  refused: 'bad',
  cancelled: 'warning',
  unknown: 'warning',
  doubt: 'warning',
  timeout: 'warning',
};

function providerOf({ provider, simulated }: Sent | InboundRecord): string | undefined {
  return provider && simulated ? `${provider} (${t('simulated')})` : provider;
}

function step({ at, step, provider, code }: TimelineEntry): JQuery {
  const detail = [provider, code && (t.optional(`errors.${code}`) ?? code)].filter(Boolean).join(' · ');
  return timelineStep(TONES[step], t(`steps.${step}`), detail, at);
}

function actionFor({ id, to, status, final }: Sent, refresh: Refresh): JQuery | undefined {
  const run = (route: 'cancel' | 'retry') => (): void =>
    confirm(t(`${route}.confirm`, { to }), t(`${route}.confirmed`), () => {
      void act(() => callAdmin(`POST sms-admin/${route}`, { id }).then(() => t(`${route}.done`)), refresh);
    });
  if (final) return button('repeat', t('retry.button'), run('retry'));
  return status === 'queued' || status === 'accepted' ? button('ban', t('cancel.button'), run('cancel')) : undefined;
}

export function drawSent(sms: Sent, refresh: Refresh): JQuery[] {
  const { id, from, status, error, price, ref, providerId } = sms;
  const state = element('span', `sms-state sms-${TONES[status]}`, t(`steps.${status}`));
  const body = element('div', 'sms-entry-body').append(
    error ? failureNote(t, error) : [],
    sms.maybeDuplicate ? note('warning', t('messages.maybeDuplicate')) : [],
    element('ol', 'sms-timeline').append(sms.timeline.map(step)),
    facts({
      from,
      reply: sms.reply?.text,
      provider: providerOf(sms),
      parts: `${sms.parts} (${sms.encoding})`,
      price: price && `${formatNumber(price.amount, { maximumFractionDigits: 6 })} ${price.currency}`,
      ref: typeof ref === 'string' ? ref : JSON.stringify(ref),
      id,
      providerId,
    }),
    (mayWrite() && actionFor(sms, refresh)?.addClass('red-ui-button-small')) || [],
  );
  return [summary(sms.to, state, sms.text, sms.queuedAt), body];
}

export function drawReceived(sms: InboundRecord): JQuery[] {
  const { id, to, inReplyTo } = sms;
  const body = element('div', 'sms-entry-body').append(
    sms.incomplete ? note('warning', t('messages.incomplete')) : [],
    facts({ to, provider: providerOf(sms), parts: String(sms.parts), id, inReplyTo }),
  );
  return [
    summary(sms.from, element('span', 'sms-state sms-good', t('steps.received')), sms.text, sms.receivedAt),
    body,
  ];
}
