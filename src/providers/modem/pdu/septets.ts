/** GSM text is packed low bit first. A PDU states how many septets it holds, so spare bits need no filler. */

/** The septets that a header takes up, since the text starts on the next septet boundary. */
export function septetsIn(octets: number): number {
  return Math.ceil((octets * 8) / 7);
}

export function octetsIn(septets: number): number {
  return Math.ceil((septets * 7) / 8);
}

export function pack(septets: readonly number[]): Buffer {
  const bits = septets.reduceRight((rest, septet) => (rest << 7n) | BigInt(septet), 0n);
  return Buffer.from(
    Array.from({ length: octetsIn(septets.length) }, (_, at) => Number((bits >> BigInt(at * 8)) & 255n)),
  );
}

export function unpack(octets: Uint8Array, count: number): Uint8Array {
  const bits = octets.reduceRight((rest, octet) => (rest << 8n) | BigInt(octet), 0n);
  return Uint8Array.from({ length: count }, (_, at) => Number((bits >> BigInt(at * 7)) & 127n));
}
