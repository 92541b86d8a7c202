/** The GSM 03.38 alphabet for the fakes, written out here so that they check src/ without leaning on it. */

const BASIC = [
  ...'@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !"#¤%&\'()*+,-./0123456789:;<=>?',
  ...'¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà',
];
const EXTENDED = { '\f': 10, '^': 20, '{': 40, '}': 41, '\\': 47, '[': 60, '~': 61, ']': 62, '|': 64, '€': 101 };
const ESCAPE = 27;

const inGsm = (character) => character in EXTENDED || (character !== '\x1b' && BASIC.includes(character));

/** One septet a byte. What the alphabet lacks becomes a question mark. */
function toSeptets(text) {
  const septetsOf = (character) =>
    character in EXTENDED ? [ESCAPE, EXTENDED[character]] : BASIC.indexOf(inGsm(character) ? character : '?');
  return Buffer.from([...text].flatMap(septetsOf));
}

function fromSeptets(bytes) {
  const extended = (septet) => Object.keys(EXTENDED).find((character) => EXTENDED[character] === septet);
  return [...bytes]
    .map((septet, at) =>
      septet === ESCAPE ? '' : (bytes[at - 1] === ESCAPE && extended(septet)) || BASIC[septet] || '?',
    )
    .join('');
}

module.exports = { inGsm, toSeptets, fromSeptets };
