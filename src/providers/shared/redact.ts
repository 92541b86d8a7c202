const MASK = '***';
/** Masking anything shorter would only garble ordinary words. */
const SHORTEST_SECRET = 3;

/** Removes secrets from text and JSON data: as typed, and as URLs, forms, JSON, XML and Basic headers spell them. */
export class Redactor {
  private spellings: string[] = [];

  add(secret: string, username?: string): void {
    // A webhook's secret is escaped in its URL, and that URL once more in the request that names it.
    const spellings = secret.length < SHORTEST_SECRET ? [] : [secret, escapedForUrl(secret)].flatMap(spellingsOf);
    if (secret && username) spellings.push(Buffer.from(`${username}:${secret}`).toString('base64'));
    this.spellings = [...new Set([...this.spellings, ...spellings])].sort((a, b) => b.length - a.length);
  }

  redact<Value>(value: Value): Value {
    return this.spellings.length === 0 ? value : (this.clean(value) as Value);
  }

  /** Nearly all data holds no secret, so it is copied only on a change. */
  private clean(value: unknown): unknown {
    if (typeof value === 'string') return this.mask(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    let changed = false;
    const entries = Object.entries(value).map(([key, entry]) => {
      const cleaned = [Array.isArray(value) ? key : this.mask(key), this.clean(entry)] as const;
      changed ||= cleaned[0] !== key || !Object.is(cleaned[1], entry);
      return cleaned;
    });
    if (!changed) return value;
    return Array.isArray(value) ? entries.map(([, entry]) => entry) : Object.fromEntries(entries);
  }

  private mask(text: string): string {
    let masked = text;
    for (const spelling of this.spellings) if (masked.includes(spelling)) masked = masked.replaceAll(spelling, MASK);
    return masked;
  }
}

/** By way of bytes, since half a surrogate pair would throw. */
function escapedForUrl(secret: string): string {
  return encodeURIComponent(Buffer.from(secret).toString());
}

function spellingsOf(secret: string): string[] {
  const form = new URLSearchParams({ s: secret }).toString().slice('s='.length);
  const escaped = [form, form.replaceAll('+', '%20'), escapedForUrl(secret)];
  const json = JSON.stringify(secret).slice(1, -1);
  const xml = secret.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return [
    secret,
    // A pasted key often brings a space along, which a header drops.
    ...(secret.trim().length < SHORTEST_SECRET ? [] : [secret.trim()]),
    ...escaped,
    ...escaped.map((spelling) => spelling.replace(/%[0-9A-F]{2}/g, (escape) => escape.toLowerCase())),
    json,
    json.replaceAll('/', '\\/'),
    xml,
    xml.replaceAll('"', '&quot;').replaceAll("'", '&apos;'),
  ];
}
