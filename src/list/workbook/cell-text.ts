import { checkLimit } from './limits';

/** V8 makes a longer piece of a string a view, which would keep its whole chunk of XML in memory. */
const LONGEST_COPIED = 12;
/** How a workbook writes a control character. */
const ESCAPE = /_x([\da-f]{4})_/gi;

/** Gathers the text of one cell after another. It may come in runs, each with its own font. */
export class CellText {
  private text = '';
  private isInText = false;
  private isInPronunciation = false;
  private total = 0;

  open(name: string): void {
    if (name === 'rPh') this.isInPronunciation = true;
    this.isInText = (name === 't' || name === 'v') && !this.isInPronunciation;
  }

  add(text: string): void {
    if (!this.isInText) return;
    this.total += text.length;
    checkLimit('characters', this.total);
    this.text += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.isInPronunciation = false;
    this.isInText = false;
  }

  /** The text as it would be in a CSV file. */
  take(): string {
    const text = this.text
      .replace(ESCAPE, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      .replace(/\r+\n?/g, '\n')
      .trim()
      .normalize('NFC');
    this.text = '';
    return text.length > LONGEST_COPIED ? Buffer.from(text).toString() : text;
  }
}
