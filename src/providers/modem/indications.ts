import type { Commands } from './at/commands';
import { listsOf, valuesOf } from './at/lines';

/** How the modem passes on messages and reports, which AT+CNMI sets. */
export interface Indications {
  /** The values that it then showed; empty if it took or shows none. */
  values: string;
  reports: ReportWay;
}

type ReportWay = 'direct' | 'stored' | 'none';

const REPORT_VALUES: Record<ReportWay, number> = { direct: 1, stored: 2, none: 0 };
/** The best first. With the mode 0 the modem holds every indication back. */
const MODES = [2, 1, 3, 0];
/** With each of these it stores ordinary messages, and with 0 it does not announce them. */
const MESSAGE_VALUES = [1, 3, 0];
/** What is tried after the modem's own offer, since some list nothing or list wrongly. */
const USUAL_OFFER = [[1, 2], [1], [0], [0, 1, 2], [0, 1]];

/**
 * Many modems write unsolicited lines to only one of their ports, and a direct report is lost on any other. So one that
 * offers to store reports does so until this port has `heard` an announcement.
 */
export async function chooseIndications(commands: Commands, heard: boolean): Promise<Indications> {
  const offer = listsOf((await commands.ask('AT+CNMI=?')).lines[0]).map(numbersIn);
  const candidates = new Map([
    ...candidatesIn(offer, heard ? ['direct', 'stored'] : ['stored', 'direct']),
    ...candidatesIn(USUAL_OFFER, ['direct', 'stored']),
  ]);
  for (const [values, reports] of candidates) {
    if ((await commands.ask(`AT+CNMI=${values}`)).result !== 'OK') continue;
    // A modem may say OK and keep a value of its own.
    const shown = await readValues(commands);
    if (shown[3] === undefined || Number(shown[3]) === REPORT_VALUES[reports]) return { values: shown.join(), reports };
  }
  return { values: '', reports: 'none' };
}

/** A modem can restart without a word, and another program can change it. */
export async function keepsIndications(commands: Commands, { values }: Indications): Promise<boolean> {
  return (await readValues(commands)).join() === values || values === '';
}

async function readValues(commands: Commands): Promise<string[]> {
  return valuesOf((await commands.ask('AT+CNMI?')).lines[0]);
}

/** Such as 0, 2 and 3 for `0,2-3`. */
function numbersIn(list: string): number[] {
  const ranges = [...list.matchAll(/(\d)(?:\s*-\s*(\d))?/g)];
  return [0, 1, 2, 3].filter((value) =>
    ranges.some(([, from, to = from]) => value >= Number(from) && value <= Number(to)),
  );
}

/** The best first. Some modems list the mode 2 and refuse it, and some take only four values. */
function* candidatesIn(offer: number[][], ways: ReportWay[]): Generator<[values: string, reports: ReportWay]> {
  const offered = (place: number, wanted: number[]): number[] =>
    wanted.filter((value) => offer[place]?.includes(value));
  const [broadcasts = 0] = offer[2] ?? [];
  const endings = [...offered(4, [0, 1]).map((value) => `,${value}`), ''];
  for (const messages of offered(1, MESSAGE_VALUES)) {
    for (const reports of [...ways, 'none'] as const) {
      for (const way of offered(3, [REPORT_VALUES[reports]])) {
        for (const mode of offered(0, MODES).filter((each) => each !== 0 || reports !== 'direct')) {
          for (const ending of endings) yield [`${mode},${messages},${broadcasts},${way}${ending}`, reports];
        }
      }
    }
  }
}
