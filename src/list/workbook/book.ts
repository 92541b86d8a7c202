import { posix } from 'node:path';
import { hasPassword, SAVE_AGAIN } from '../file-kind';
import { ListError } from '../list-error';
import type { Archive } from './archive';
import { CellText } from './cell-text';
import { Formats, type ShowNumber } from './formats';
import { checkLimit } from './limits';

/** A part by which each other kind of archive is known. */
const OTHER_KINDS = {
  'content.xml': 'an OpenDocument file, such as .ods',
  'xl/workbook.bin': 'an .xlsb workbook',
  'Index/Document.iwa': 'a .numbers file',
  'word/document.xml': 'a Word document',
};

export interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

/** A workbook's sheets, and what their cells refer to. */
export interface Book {
  archive: Archive;
  sheets: Sheet[];
  strings: string[];
  styles: ShowNumber[];
}

interface Link {
  id?: string;
  type: string;
  path: string;
}

export const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true';

export async function readBook(archive: Archive, country: string): Promise<Book> {
  if (archive.isEncrypted) throw hasPassword();
  const other = Object.entries(OTHER_KINDS).find(([path]) => archive.has(path));
  if (other) throw new ListError(`The file is ${other[1]}. ${SAVE_AGAIN}`);
  const main = pathOf(await linksOf(archive, ''), 'officeDocument');
  if (!main)
    throw new ListError('The file is a zip archive, not a workbook. Unpack it, and give the list that is in it.');

  const links = await linksOf(archive, main);
  const sheets: Sheet[] = [];
  let countsFrom1904 = false;
  let count = 0;
  await archive.read(main, {
    open(name, attribute) {
      if (name === 'workbookPr') countsFrom1904 ||= isTrue(attribute('date1904'));
      if (name !== 'sheet') return;
      checkLimit('parts', ++count);
      const id = attribute(':id');
      const path = pathOf(
        links.filter((link) => link.id === id),
        'worksheet',
      );
      if (path)
        sheets.push({ name: attribute('name') ?? '', path, isHidden: /hidden/i.test(attribute('state') ?? '') });
    },
  });
  const [strings, styles] = [pathOf(links, 'sharedStrings'), pathOf(links, 'styles')];
  return {
    archive,
    sheets,
    strings: strings && archive.has(strings) ? await readStrings(archive, strings) : [],
    styles:
      styles && archive.has(styles) ? await readStyles(archive, styles, new Formats(country, countsFrom1904)) : [],
  };
}

const pathOf = (links: Link[], wanted: string): string | undefined => links.find(({ type }) => type === wanted)?.path;

/** The parts that this one refers to. */
async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const path = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const links: Link[] = [];
  if (!archive.has(path)) return links;
  await archive.read(path, {
    open(name, attribute) {
      if (name !== 'Relationship') return;
      const target = posix.resolve('/', folder, attribute('Target') ?? '').slice(1);
      checkLimit(
        'parts',
        links.push({ id: attribute('Id'), type: posix.basename(attribute('Type') ?? ''), path: target }),
      );
    },
  });
  return links;
}

async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const text = new CellText();
  await archive.read(path, {
    open: (name) => text.open(name),
    text: (piece) => text.add(piece),
    close(name) {
      text.close(name);
      if (name === 'si') checkLimit('cells', strings.push(text.take()));
    },
  });
  return strings;
}

async function readStyles(archive: Archive, path: string, formats: Formats): Promise<ShowNumber[]> {
  const shows = new Map<string, ShowNumber>();
  const styles: ShowNumber[] = [];
  const define = (id: string, code?: string): ShowNumber => {
    const show = formats.of(id, code);
    checkLimit('parts', shows.set(id, show).size);
    return show;
  };
  let section = '';
  await archive.read(path, {
    open(name, attribute) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      const id = attribute('numFmtId') ?? '0';
      if (name === 'numFmt' && section === 'numFmts') define(id, attribute('formatCode'));
      if (name === 'xf' && section === 'cellXfs') checkLimit('cells', styles.push(shows.get(id) ?? define(id)));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return styles;
}
