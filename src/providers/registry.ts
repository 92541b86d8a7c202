import type { Provider } from './adapter';
import { http } from './http';
import { infobip } from './infobip';
import { jasmin } from './jasmin';
import { labsmobile } from './labsmobile';
import { modem } from './modem';
import { sandbox } from './sandbox';
import { smpp } from './smpp';
import { smstrend } from './smstrend';
import { twilio } from './twilio';
import { vonage } from './vonage';

/** The one list of providers. Where two know a status word, the earlier one explains it. */
export const PROVIDERS = [
  sandbox,
  smpp,
  infobip,
  jasmin,
  labsmobile,
  smstrend,
  twilio,
  vonage,
  modem,
  http,
] as Provider[];

export const KINDS: readonly string[] = PROVIDERS.map(({ definition }) => definition.kind);
