import type { Person } from '../../../src/alarm/record';
import { sameNumber, tryNumber } from '../../../src/sms/phone';
import type { Overview, PhoneMessage, ProviderOverview } from '../../admin/api';
import { callAdmin, mayWrite } from '../../editor/admin';
import { asText } from '../../editor/controls';
import { element, iconButton, option } from '../../editor/dom';
import { PhoneOwners } from './phone-owners';
import './phone.css';
import { act, emptyState, formatTime, redraw, type Refresh, t, type View } from './view';

/** From a range that the United Kingdom keeps for fiction. */
const FIRST_NUMBER = '+447700900123';

function bubble({ direction, peer, text, at }: PhoneMessage): JQuery {
  const caption = [direction === 'toPhone' && peer, formatTime(at)].filter(Boolean).join(' · ');
  return element('div', `sms-bubble sms-${direction}`).append(
    element('div', 'sms-bubble-text', text).attr('dir', 'auto'),
    element('div', 'sms-quiet', caption),
  );
}

/** Shows what the sandbox delivered to one number, and answers from it. */
export class PhoneView implements View {
  readonly worksInMemory = true;
  readonly element = element('div', 'sms-page sms-phone-page');
  private readonly number = element('input', 'sms-phone-number').attr({ type: 'text', title: t('phone.number') });
  private readonly owners = new PhoneOwners((number) => {
    this.followsArrivals = false;
    this.turnTo(number);
  });
  private readonly thread = element('div', 'sms-thread').attr('role', 'log');
  private readonly draft = element('input', 'sms-draft').attr({ type: 'text', placeholder: t('phone.write') });
  private readonly send = iconButton('paper-plane', t('phone.send'), () => this.reply());
  private readonly provider = element('select').attr({ title: t('facts.provider'), 'aria-label': t('facts.provider') });
  private readonly handset = element('div', 'sms-phone');
  private readonly absent = emptyState(t('phone.noSandbox'));
  private messages: PhoneMessage[] = [];
  private people: Person[] = [];
  private newest: string | undefined;
  private followsArrivals = true;

  constructor(private readonly refresh: Refresh) {
    this.number.attr('aria-label', t('phone.number')).val(FIRST_NUMBER);
    this.number.on('input', () => this.draw());
    this.draft.attr('aria-label', t('phone.write')).on('keydown', ({ key, originalEvent }) => {
      if (key === 'Enter' && !originalEvent?.isComposing) this.reply();
    });
    this.handset.append(
      element('header').append(this.number, this.provider, element('span', 'sms-tag', t('simulated'))),
      this.thread,
      element('footer').append(this.draft, this.send),
    );
    this.element.append(this.owners.element, this.handset, this.absent).children().prop('hidden', true);
  }

  async update({ providers }: Overview): Promise<void> {
    const sandboxes = providers.filter(({ simulated }) => simulated);
    if (sandboxes.length > 0) await this.load();
    this.handset.add(this.owners.element).prop('hidden', sandboxes.length === 0);
    this.absent.prop('hidden', sandboxes.length > 0);
    this.draft.add(this.send).prop('disabled', !mayWrite());
    this.offer(sandboxes);

    // The phone turns to each new arrival until a phone is chosen, but not while something is being typed into it.
    const arrival = this.messages.findLast(({ direction }) => direction === 'toPhone');
    if (arrival?.id !== this.newest && this.draft.val() === '' && !this.number.is(':focus')) {
      this.newest = arrival?.id;
      if (arrival && this.followsArrivals) this.turnTo(arrival.number);
    }
    this.draw();
  }

  private async load(): Promise<void> {
    const [{ messages }, { teams }] = await Promise.all([
      callAdmin('GET sms-admin/phone', {}),
      callAdmin('GET sms-admin/alarms', { limit: 1 }),
    ]);
    this.messages = messages;
    this.people = teams.flatMap(({ people }) => people);
  }

  private offer(sandboxes: ProviderOverview[]): void {
    const names = sandboxes.map(({ id, name }) => ({ id, name }));
    redraw(this.provider, names, () => names.map(({ id, name }) => option(id, name)));
    this.provider.prop('hidden', sandboxes.length < 2);
  }

  private turnTo(number: string): void {
    this.number.val(number);
    const provider = this.messages.findLast((message) => sameNumber(message.number, number))?.provider ?? '';
    if ([...this.provider.children()].some((entry) => $(entry).val() === provider)) this.provider.val(provider);
    this.draw();
  }

  private draw(): void {
    const typed = asText(this.number.val());
    const own = tryNumber(typed) ?? typed;
    const thread = this.messages.filter(({ number }) => sameNumber(number, own));
    if (redraw(this.thread, thread, () => (thread.length > 0 ? thread.map(bubble) : emptyState(t('phone.none'))))) {
      this.thread.scrollTop(this.thread.prop('scrollHeight'));
    }
    this.owners.show(this.people, this.messages, own);
  }

  private reply(): void {
    const text = asText(this.draft.val());
    if (text.trim() === '' || this.draft.prop('readOnly')) return;
    const body = { provider: asText(this.provider.val()), from: asText(this.number.val()), text };
    const send = async (): Promise<undefined> => {
      await callAdmin('POST sms-admin/reply', body);
      this.draft.val('');
    };
    this.draft.prop('readOnly', true);
    void act(send, this.refresh).then(() => this.draft.prop('readOnly', false));
  }
}
