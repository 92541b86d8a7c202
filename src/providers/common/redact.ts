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
    return this.spellings.length > 0 && this.holdsSecret(value) ? (this.clean(value) as Value) : value;
  }

  /** Nearly all data holds none, and is then neither copied nor taken apart. */
  private holdsSecret(value: unknown): boolean {
    if (typeof value === 'string') {
      for (const spelling of this.spellings)
        if (value.length >= spelling.length && value.includes(spelling)) return true;
    } else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
      for (const key in value) {
        if (this.holdsSecret(key) || this.holdsSecret((value as Record<string, unknown>)[key])) return true;
      }
    }
    return false;
  }

  private clean(value: unknown): unknown {
    if (typeof value === 'string') return this.mask(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map((entry) => this.redact(entry));
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [this.mask(key), this.redact(entry)]));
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
