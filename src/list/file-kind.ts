import { quote } from '../common/errors';
import { ListError } from './list-error';

export const SAVE_AGAIN = 'Open it in your spreadsheet program, and save it as .xlsx or "CSV UTF-8".';

/** Excel's old container, which also holds an .xlsx workbook that has a password. */
const COMPOUND_FILE = Buffer.from('d0cf11e0a1b11ae1', 'hex');
const ENCRYPTED = Buffer.from('EncryptedPackage', 'utf16le');
const ZIP = 'PK\x03\x04';
/** Many programs export these under the name .xls. */
const MARKUP = /^\W{0,8}<(\?xml|!doctype|html|table|meta)/i;

export const hasPassword = (): ListError =>
  new ListError('The workbook has a password. Open it in your spreadsheet program, and save a copy without one.');

/** Gives the file, and says whether it is a zip archive, as a workbook is. Throws `ListError` for what cannot be read. */
export function checkFile(payload: unknown): { file: Buffer; isZip: true } | { file: Buffer | string; isZip: false } {
  if (typeof payload !== 'string' && !(payload instanceof Uint8Array)) {
    throw new ListError(
      `msg.payload is ${quote(payload)}, not a file. Let the node that reads it give a single Buffer.`,
    );
  }
  const file = typeof payload === 'string' ? payload : Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  const start = typeof file === 'string' ? file.slice(0, 32) : file.toString('latin1', 0, 32);
  if (MARKUP.test(start)) throw new ListError(`The file is a web page or XML, whatever its name says. ${SAVE_AGAIN}`);
  if (start.startsWith('%PDF-')) throw new ListError('The file is a PDF. Give the list as .xlsx, CSV or vCard.');
  if (typeof file === 'string') {
    if (start.startsWith(ZIP)) {
      throw new ListError(
        'The file is a workbook that was read as text. Let the node that reads it give a single Buffer.',
      );
    }
    if (start.startsWith(COMPOUND_FILE.toString('utf8', 0, 3))) {
      throw new ListError(`The file is an .xls workbook, or one with a password. ${SAVE_AGAIN}`);
    }
    return { file, isZip: false };
  }
  if (file.subarray(0, COMPOUND_FILE.length).equals(COMPOUND_FILE)) {
    throw file.includes(ENCRYPTED) ? hasPassword() : new ListError(`The file is an old .xls workbook. ${SAVE_AGAIN}`);
  }
  return start.startsWith(ZIP) ? { file, isZip: true } : { file, isZip: false };
}
