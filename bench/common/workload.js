/** The messages that every contestant is given. A workload is `{ count, shuffled }`. */

const PREFIX = '4179';
const DIGITS = 7;
const NUMBERS = 10 ** DIGITS;
/** Shares no factor with NUMBERS, so no number repeats; near its golden section, so neighbours land far apart. */
const STRIDE = 6_180_339;

const SENDER = 'Plant';
const TEXT = 'Pump 3 stopped: pressure is below the limit. Please check hall 2.';

function subscriberAt(index, shuffled) {
  return shuffled ? (index * STRIDE) % NUMBERS : index;
}

function subscriberOf(number) {
  return Number(number.slice(-DIGITS));
}

/** International, without the plus. */
function numberAt(index, shuffled) {
  return PREFIX + String(subscriberAt(index, shuffled)).padStart(DIGITS, '0');
}

/** A text of its own, for where equal texts could be sent as one. */
function textAt(index) {
  return `${TEXT} Ticket T${index}.`;
}

module.exports = { NUMBERS, numberAt, SENDER, subscriberAt, subscriberOf, TEXT, textAt };
