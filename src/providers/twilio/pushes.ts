import { compact, stringOf } from '../../common/values';
import type { Inbound, ProviderEvent, Report } from '../../sms/events';
import type { PushRequest } from '../adapter';
import { pushFields } from '../common/body';
import { type Fields, keepLostBytes, requiredField, textField } from '../common/fields';
import { verdictFor } from '../common/meaning';
import { meaningOfStatus } from './codes';
import { addressOf, isOtherChannel, partsOf } from './records';

export function readPush(request: PushRequest, warn: (text: string) => void): ProviderEvent[] {
  const fields = pushFields(request);
  if (request.endpoint === 'dlr') return [readReport(fields)];
  const inbound = readInbound(fields);
  if (!isOtherChannel(inbound.from)) return keepLostBytes([inbound], request);
  warn('Passed over a message that Twilio received on a channel other than SMS.');
  return [];
}

/** The carrier's time has no zone, so it stays in `raw`. */
function readReport(raw: Fields): Report {
  return compact({
    type: 'report',
    id: stringOf(raw.ref),
    providerId: requiredField(raw, 'MessageSid'),
    to: addressOf(raw.To),
    from: addressOf(raw.From),
    ...verdictFor(meaningOfStatus(requiredField(raw, 'MessageStatus'), raw.ErrorCode)),
    raw,
  });
}

function readInbound(raw: Fields): Inbound {
  return compact({
    type: 'inbound',
    key: requiredField(raw, 'MessageSid'),
    from: addressOf(textField(raw, 'From')) ?? '',
    to: addressOf(raw.To),
    // A picture may come without a text.
    text: raw.Body === undefined && Number(raw.NumMedia) > 0 ? '' : textField(raw, 'Body'),
    parts: partsOf(raw.NumSegments),
    raw,
  });
}
