import { tryNumber, typedDigits } from '../../src/sms/phone';

const LONGEST_NUMBER = 15;

/** Whether a message can come from this entry of the list: it is one number, short code or name. */
export function isSender(entry: string): boolean {
  const digits = typedDigits(entry);
  if (digits?.startsWith('+')) return tryNumber(digits) !== undefined;
  if (digits !== undefined) return digits.replace(/^0+/, '').length <= LONGEST_NUMBER;
  // A name holds no phone number, nor a variable that was left as typed.
  return !/\$\{|\+\s*\d|(?:\d\W?){9}/.test(entry);
}
