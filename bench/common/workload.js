/** The messages that every contestant is given. A workload is `{ count, shuffled }`. */

const PREFIX = '4179';
const DIGITS = 7;
const NUMBERS = 10 ** DIGITS;
/** Shares no factor with NUMBERS, so no number repeats; near its golden section, so neighbours land far apart. */
const STRIDE = 6_180_339;

/** The sizes of the timed loads. A shorter run would mostly time V8 warming up. */
const COUNTS = { smpp: 200_000, infobip: 100_000 };
/** The first so many messages of a run give its cold figure. */
const COLD_COUNT = 50_000;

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

module.exports = { COLD_COUNT, COUNTS, NUMBERS, numberAt, SENDER, subscriberAt, subscriberOf, TEXT, textAt };
