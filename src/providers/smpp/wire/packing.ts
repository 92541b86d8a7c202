/** GSM septets packed eight to seven octets, as a few servers want them. */

const CR = 0x0d;
const SEPTETS_IN_A_MESSAGE = 160;

/** The text starts on a septet boundary, counted from the start of the header. */
const fillBitsAfter = (headerLength: number): number => (7 - ((headerLength * 8) % 7)) % 7;

export function packSeptets(septets: Uint8Array, headerLength: number = 0): Uint8Array {
  const fill = fillBitsAfter(headerLength);
  const bits = fill + septets.length * 7;
  // Seven spare bits would read as @, so a CR fills them. A real CR in that place is then marked by a second one.
  const endsLikePadding = bits % 8 === 0 && septets.at(-1) === CR && headerLength * 8 + bits < SEPTETS_IN_A_MESSAGE * 7;
  const padded = bits % 8 === 1 || endsLikePadding ? [...septets, CR] : septets;

  const octets = new Uint8Array(Math.ceil((fill + padded.length * 7) / 8));
  let at = 0;
  let pending = 0;
  let pendingBits = fill;
  for (const septet of padded) {
    pending |= septet << pendingBits;
    pendingBits += 7;
    if (pendingBits < 8) continue;
    octets[at++] = pending;
    pending >>= 8;
    pendingBits -= 8;
  }
  if (pendingBits > 0) octets[at] = pending;
  return octets;
}

export function unpackSeptets(octets: Uint8Array, headerLength: number = 0): Uint8Array {
  const fill = fillBitsAfter(headerLength);
  const bits = Math.max(0, octets.length * 8 - fill);
  const septets = Uint8Array.from({ length: Math.floor(bits / 7) }, (_, index) => {
    const bit = fill + index * 7;
    const pair = (octets[bit >> 3] ?? 0) | ((octets[(bit >> 3) + 1] ?? 0) << 8);
    return (pair >> (bit & 7)) & 0x7f;
  });
  return bits % 7 === 0 && septets.at(-1) === CR ? septets.subarray(0, -1) : septets;
}
