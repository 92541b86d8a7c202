import type { ErrorCode } from '../../common/errors';
import type { Scope } from '../../sms/outcome';
import type { CodeTable } from '../code-table';
import { decodedFor, failed, findMeaning, type Meaning } from '../common/meaning';

/** What `+CMS ERROR` and `+CME ERROR` mean. The names are the texts that some modems give in place of numbers. */

/** Errors that call for the same outcome. Without a scope, the message may have gone out. */
interface Group {
  error: ErrorCode;
  scope?: Scope;
  retry?: true;
  action: string;
  names: Record<string, string>;
}

const GROUPS: readonly Group[] = [
  {
    error: 'unreachable',
    scope: 'path',
    retry: true,
    action: 'This usually passes. If it lasts, check the antenna and ask the operator.',
    names: {
      38: 'Network out of order',
      41: 'Temporary failure',
      42: 'Congestion',
      47: 'Resources unavailable',
      192: 'SC busy',
      194: 'SC system failure',
      331: 'No network service',
      'CME 30': 'No network service',
    },
  },
  {
    error: 'unreachable',
    scope: 'path',
    retry: true,
    action: 'A SIM needs some seconds after it starts.',
    names: { 314: 'SIM busy', 'CME 14': 'SIM busy' },
  },
  {
    error: 'unreachable',
    scope: 'path',
    retry: true,
    action: 'Check that the SIM is seated, and that it sends texts from a phone.',
    names: {
      301: 'SMS service of ME reserved',
      302: 'Operation not allowed',
      303: 'Operation not supported',
      310: 'SIM not inserted',
      313: 'SIM failure',
      315: 'SIM wrong',
      'CME 3': 'Operation not allowed',
      'CME 4': 'Operation not supported',
      'CME 10': 'SIM not inserted',
      'CME 13': 'SIM failure',
      'CME 15': 'SIM wrong',
    },
  },
  {
    error: 'auth',
    scope: 'account',
    retry: true,
    action: 'Check the setting "pin", or unlock the SIM in a phone.',
    names: {
      311: 'SIM PIN required',
      312: 'PH-SIM PIN required',
      316: 'SIM PUK required',
      317: 'SIM PIN2 required',
      318: 'SIM PUK2 required',
      'CME 11': 'SIM PIN required',
      'CME 12': 'SIM PUK required',
      'CME 16': 'Incorrect password',
    },
  },
  {
    error: 'no_route',
    scope: 'account',
    retry: true,
    action: 'Enter the number of the operator\'s service centre in the setting "serviceCentre".',
    names: { 330: 'SMSC address unknown' },
  },
  {
    error: 'no_credit',
    scope: 'account',
    action: "Check the SIM's credit, and ask the operator whether it is barred.",
    names: { 8: 'Operator determined barring', 10: 'Call barred' },
  },
  {
    error: 'auth',
    scope: 'account',
    action: "Check the SIM's credit and service centre, and that its plan includes texts.",
    names: {
      28: 'Unidentified subscriber',
      29: 'Facility rejected',
      50: 'Requested facility not subscribed',
      69: 'Requested facility not implemented',
      193: 'No SC subscription',
    },
  },
  {
    error: 'blocked',
    scope: 'recipient',
    action: "Check the SIM's credit, and that it may send to this number.",
    names: { 21: 'Short message transfer rejected', 196: 'Destination SME barred' },
  },
  {
    error: 'absent',
    scope: 'recipient',
    retry: true,
    action: 'This usually passes. If it lasts, check the number.',
    names: { 27: 'Destination out of service' },
  },
  {
    error: 'invalid_recipient',
    scope: 'recipient',
    action: 'Check the number.',
    names: { 1: 'Unassigned number', 30: 'Unknown subscriber', 195: 'Invalid SME address' },
  },
  {
    error: 'provider_error',
    scope: 'message',
    action: 'Try a short, plain text without flash or validity.',
    names: {
      ...Object.fromEntries(Array.from({ length: 49 }, (_, index) => [128 + index, 'PDU not accepted'])),
      81: 'Invalid short message transfer reference value',
      95: 'Invalid message',
      96: 'Invalid mandatory information',
      97: 'Message type not implemented',
      98: 'Message not compatible with protocol state',
      99: 'Information element not implemented',
      198: 'Validity format not supported',
      199: 'Validity not supported',
      304: 'Invalid PDU mode parameter',
    },
  },
  {
    error: 'timeout',
    action: 'Check the signal and the antenna.',
    names: { 332: 'Network timeout' },
  },
  {
    error: 'provider_error',
    action: "Check the signal, the SIM's credit and the modem's power supply.",
    names: {
      111: 'Protocol error',
      127: 'Interworking error',
      197: 'Duplicate SM',
      255: 'Unspecified error cause',
      300: 'ME failure',
      500: 'Unknown error',
    },
  },
];

const MEANINGS: readonly Meaning[] = GROUPS.flatMap(({ error, scope, retry, action, names }) =>
  Object.entries(names).map(([code, name]): Meaning => {
    const meaning = { ...failed(name, 'unknown', error, `The modem reports: ${name}.`, action), code };
    return scope ? { ...meaning, status: 'rejected', scope, recourse: retry ? 'retry' : 'failover' } : meaning;
  }),
);

const ERROR_LINE = /^\+(CM[ES]) ERROR:\s*(.*)$/i;

function byCode(key: string): Meaning | undefined {
  return MEANINGS.find(({ code }) => code === key.toUpperCase()) ?? findMeaning(MEANINGS, key);
}

/** The meaning of the last line of an answer that brought no success. */
export function meaningOfResult(result: string): Meaning {
  const [, family = '', said = result] = ERROR_LINE.exec(result) ?? [];
  const key = family.toUpperCase() === 'CME' && /^\d+$/.test(said) ? `CME ${said}` : said.slice(0, 80);
  const description = `The modem answered ${result.slice(0, 80)}.`;
  return byCode(key) ?? failed(key, 'unknown', 'provider_error', description, "Look it up in the modem's manual.");
}

export const errorTable: CodeTable = {
  name: 'modem-error',
  byCode: (code) => decodedFor(byCode(String(code).trim())),
  byReport: (report) =>
    typeof report === 'string' && ERROR_LINE.test(report) ? decodedFor(meaningOfResult(report)) : undefined,
};
