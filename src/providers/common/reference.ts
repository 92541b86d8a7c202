import type { Outbound } from '../adapter';

/**
 * A report that names our id speaks for the whole message, but some providers report each part on its own.
 * What they are given in place of a long message's id therefore also says how many parts it has.
 */
export function referenceOf({ id, parts }: Outbound): string {
  return parts > 1 ? `${id}-${parts}-parts` : id;
}

export function readReference(reference: string): Pick<Outbound, 'id' | 'parts'> {
  const [, id = reference, parts = 1] = /^(.+)-(\d{1,3})-parts$/.exec(reference) ?? [];
  return { id, parts: Number(parts) };
}
