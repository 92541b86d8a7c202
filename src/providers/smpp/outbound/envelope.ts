import type { SmppSettings } from '../definition';
import { toAddress } from '../wire/address';
import type { SubmitFields } from '../wire/submit-sm';

/**
 * The fields of a submit_sm between two addresses, with the provider's overrides and nothing else asked for.
 * `own` are the message's own fields, whose types of number decide how the addresses are written.
 */
export function envelope(settings: SmppSettings, from: string, to: string, own?: Partial<SubmitFields>): SubmitFields {
  const { country } = settings;
  const source = toAddress(
    from,
    own?.source_addr_ton ?? settings.sourceTon,
    own?.source_addr_npi ?? settings.sourceNpi,
    country,
  );
  const destination = toAddress(
    to,
    own?.dest_addr_ton ?? settings.destTon,
    own?.dest_addr_npi ?? settings.destNpi,
    country,
  );
  return {
    service_type: own?.service_type ?? settings.serviceType,
    source_addr_ton: source.ton,
    source_addr_npi: source.npi,
    source_addr: source.address,
    dest_addr_ton: destination.ton,
    dest_addr_npi: destination.npi,
    destination_addr: destination.address,
    esm_class: 0,
    protocol_id: 0,
    priority_flag: 0,
    schedule_delivery_time: '',
    validity_period: '',
    registered_delivery: 0,
    replace_if_present_flag: 0,
    data_coding: 0,
    sm_default_msg_id: 0,
  };
}
