import { listOf, objectOf, stringOf } from '../../common/values';
import type { CodeTable } from '../code-table';
import { type Fields, fieldsOf } from '../common/fields';
import { decodedFor, findMeaning, type Meaning } from '../common/meaning';
import { meaningOfStatus, MESSAGE_CODES, MESSAGE_STATUSES } from './messages-codes';
import { meaningOfReceipt, meaningOfSendStatus, RECEIPT_ERRORS, RECEIPT_STATUSES, SEND_STATUSES } from './sms-codes';

/** A report in either format, or the SMS API's answer to a send. */
function meaningOfReport(fields: Fields): Meaning | undefined {
  const word = stringOf(fields.status);
  if (word && fields.message_uuid !== undefined) return meaningOfStatus(word, objectOf(fields.error));
  if (word && fields.messageId !== undefined) return meaningOfReceipt(word, fields['err-code']);
  if (fields['message-count'] === undefined) return undefined;
  const codes = listOf(fields.messages).flatMap((part) => stringOf(objectOf(part).status) ?? []);
  const code = codes.find((each) => each !== '0') ?? codes[0];
  return code === undefined ? undefined : meaningOfSendStatus(code);
}

function tableOf(name: string, meanings: readonly Meaning[]): CodeTable {
  return {
    name,
    byCode: (code) => decodedFor(findMeaning(meanings, code)),
    byReport: (report) => decodedFor(meaningOfReport(fieldsOf(report))),
  };
}

export const codeTables = [
  tableOf('vonage', [...MESSAGE_CODES, ...SEND_STATUSES, ...MESSAGE_STATUSES]),
  tableOf('vonage-receipt', [...RECEIPT_ERRORS, ...RECEIPT_STATUSES]),
];
