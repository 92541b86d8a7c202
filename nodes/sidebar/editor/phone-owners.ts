import type { Person } from '../../../src/alarm/record';
import { sameNumber } from '../../../src/sms/phone';
import type { PhoneMessage } from '../../admin/api';
import { element } from '../../editor/dom';
import { redraw, t } from './view';

const OTHER_NUMBERS = 3;

/** A button for each phone that can be played: the teams' people, then the numbers that were texted last. */
export class PhoneOwners {
  readonly element = element('div', 'sms-phone-others');
  private read = new Set<string>();

  constructor(private readonly choose: (number: string) => void) {}

  /** `own` is the number whose texts are on screen, and so have been read. */
  show(people: Person[], messages: PhoneMessage[], own: string): void {
    const isRead = ({ id, number }: PhoneMessage): boolean => this.read.has(id) || sameNumber(number, own);
    this.read = new Set(messages.filter(isRead).map(({ id }) => id));

    const strangers = messages
      .map(({ number }) => number)
      .filter((number) => !sameNumber(number, own) && !people.some((person) => sameNumber(person.number, number)));
    const latest = [...new Set(strangers.reverse())].slice(0, OTHER_NUMBERS);
    const owners = [...people, ...latest.map((number) => ({ name: number, number }))]
      .filter(({ number }, index, all) => all.findIndex((other) => sameNumber(other.number, number)) === index)
      .map(({ name, number }) => ({
        name,
        number,
        chosen: sameNumber(number, own),
        unread: this.unread(messages, number),
      }));

    redraw(this.element, owners, () =>
      owners.map(({ name, number, chosen, unread }) =>
        element('button', 'red-ui-button red-ui-button-small', name)
          .attr({ type: 'button', title: t('phone.switch', { number }), 'aria-pressed': String(chosen) })
          .append(unread > 0 ? badge(unread) : [])
          .on('click', () => this.choose(number)),
      ),
    );
  }

  /** Whoever has answered has read what came before. */
  private unread(messages: PhoneMessage[], owner: string): number {
    const thread = messages.filter(({ number }) => sameNumber(number, owner));
    const answered = thread.findLastIndex(({ direction }) => direction === 'fromPhone');
    return thread.slice(answered + 1).filter(({ id }) => !this.read.has(id)).length;
  }
}

function badge(count: number): JQuery {
  return element('span', 'sms-badge', String(count)).attr('aria-label', t('phone.unread', { count }));
}
