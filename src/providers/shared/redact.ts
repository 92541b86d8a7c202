const MASK = '***';
/** Masking anything shorter would only garble ordinary words. */
const SHORTEST_SECRET = 3;

/** Removes secrets from text and JSON data: as typed, and as URLs, forms, JSON and Basic headers spell them. */
export class Redactor {
  private spellings: string[] = [];

  add(secret: string, username?: string): void {
    if (secret.length < SHORTEST_SECRET) return;
    const form = new URLSearchParams({ s: secret }).toString().slice('s='.length);
    const spellings = [
      secret,
      form,
      form.replaceAll('+', '%20'),
      encodeURIComponent(Buffer.from(secret).toString()),
      JSON.stringify(secret).slice(1, -1),
      ...(username ? [Buffer.from(`${username}:${secret}`).toString('base64')] : []),
    ];
    this.spellings = [...new Set([...this.spellings, ...spellings])].sort((a, b) => b.length - a.length);
  }

  redact<Value>(value: Value): Value {
    return this.spellings.length === 0 ? value : (this.clean(value) as Value);
  }

  private clean(value: unknown): unknown {
    if (typeof value === 'string') {
      let text = value;
      for (const spelling of this.spellings) if (text.includes(spelling)) text = text.replaceAll(spelling, MASK);
      return text;
    }
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map((entry) => this.clean(entry));
    // Nearly all data holds no secret, so it is copied only on a change.
    let result = value as Record<string, unknown>;
    for (const [key, entry] of Object.entries(value)) {
      const cleaned = this.clean(entry);
      if (cleaned !== entry) result = { ...result, [key]: cleaned };
    }
    return result;
  }
}
