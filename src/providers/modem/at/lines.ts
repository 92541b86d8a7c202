/** A line from the modem. One that announces a PDU comes with it. */
export interface Line {
  text: string;
  pdu?: string;
}

export const PROMPT = '>';
export const RESULT = /^(OK|ERROR|COMMAND NOT SUPPORT|\+CM[ES] ERROR:.*)$/;

const ANNOUNCES_PDU = /^\+(CMGL|CMGR|CMT|CDS|CBM):/;
/** The text of a USSD answer may hold line ends. */
const USSD_OPENS = /^\+CUSD:\s*\d\s*,\s*"/;
const USSD_CLOSES = /"[^]*"\s*(,\s*\d+)?\s*$/;
const LONGEST_LINE = 2048;

/** Cuts the bytes from a modem into lines, in whatever pieces they come. */
export class LineReader {
  private partial = '';
  /** An unsolicited report can come between a listed entry and its PDU, so two may wait. */
  private awaitingPdu: string[] = [];

  constructor(private readonly take: (line: Line) => void) {}

  push(chunk: Buffer): void {
    for (const character of chunk.toString('latin1')) {
      if (this.partial === '') this.begin(character);
      else if (this.endsAt(character)) this.end();
      else this.partial += character;
    }
  }

  /** Blanks and the noise of a modem that powers up are skipped. The prompt has no line end to wait for. */
  private begin(character: string): void {
    if (character === PROMPT) this.take({ text: PROMPT });
    else if (character >= '!' && character <= '~') this.partial = character;
  }

  private endsAt(character: string): boolean {
    if (this.partial.length >= LONGEST_LINE) return true;
    if (character !== '\r' && character !== '\n') return false;
    return !USSD_OPENS.test(this.partial) || USSD_CLOSES.test(this.partial);
  }

  private end(): void {
    const text = this.partial.trimEnd();
    this.partial = '';
    if (ANNOUNCES_PDU.test(text)) {
      this.awaitingPdu = [...this.awaitingPdu.slice(-1), text];
      return;
    }
    if (RESULT.test(text)) this.awaitingPdu = [];
    const announcement = /^[0-9a-f]+$/i.test(text) ? this.awaitingPdu.pop() : undefined;
    this.take(announcement ? { text: announcement, pdu: text } : { text });
  }
}

/** The values after a line's name, without their quotes. */
export function valuesOf(line: Line | undefined): string[] {
  const values = line?.text.slice(line.text.indexOf(':') + 1) ?? '';
  return [...`${values},`.matchAll(/\s*(?:"([^"]*)"\s*|([^,]*)),/g)].map(
    ([, quoted, bare = '']) => quoted ?? bare.trim(),
  );
}

/** The lists in the answer to `=?`, one for each value of the command. A list of one may lack its brackets. */
export function listsOf(line: Line | undefined): string[] {
  const lists = line?.text.slice(line.text.indexOf(':') + 1) ?? '';
  return [...lists.matchAll(/\(([^()]*)\)|[^(),\s]+/g)].map(([bare, inBrackets]) => inBrackets ?? bare);
}
