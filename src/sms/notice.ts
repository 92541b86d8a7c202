const RECEIPT_DETAILS =
  /\b(dlvrd|(submit|done)[ _]?date)\s*[:=]|\bstat\s*[:=]\s*(DELIVRD|UNDELIV|EXPIRED|DELETED|ACCEPTD|REJECTD|ENROUTE)/i;

/** Whether a text is a delivery receipt in SMPP's wording, which gateways of every kind let through as an inbound message. */
export function looksLikeReceipt(text: string): boolean {
  return RECEIPT_DETAILS.test(text) || (/^\s*id\s*:/i.test(text) && /\bstat\s*:/i.test(text));
}
