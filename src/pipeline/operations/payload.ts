import { isId } from '../../common/id';
import { isPlainObject, objectOf, stringOf } from '../../common/values';
import type { QueryParams } from '../../providers/adapter';
import { isBlank } from '../../sms/settings';
import type { QueryRequest } from '../api';
import type { Parts } from './parts';
import { idNamesOf } from './provider-queries';

/** A way to read an action's parameters from the message that a query node is given. */
export type PayloadReader = (request: QueryRequest, parts: Parts) => QueryParams;

/** A payload that is no object, such as an inject node's time stamp, holds no parameters. */
export const objectOnly: PayloadReader = ({ payload }) => objectOf(payload);

/** A string stands for the parameter `name`. */
export function textAs(name: string): PayloadReader {
  return ({ payload }) => (typeof payload === 'string' ? { [name]: payload } : objectOf(payload));
}

/** A string names a send node, unless it is blank. */
export const textAsNode: PayloadReader = ({ payload }) =>
  typeof payload === 'string' && !isBlank(payload) ? { node: payload } : objectOf(payload);

/** Whatever is no object is the numbers themselves. */
export const restAsNumbers: PayloadReader = ({ payload }) => (isPlainObject(payload) ? payload : { numbers: payload });

/** The provider that is chosen on the query node narrows the action, unless the payload names a node or a provider. */
export function withinProvider(read: PayloadReader): PayloadReader {
  return (request, parts) => {
    const { provider } = request;
    const params = read(request, parts);
    return provider && params.provider === undefined && params.node === undefined ? { ...params, provider } : params;
  };
}

/** A string or `msg.sms` gives the id of the one message that is meant, unless the payload has an id. */
export const oneMessage: PayloadReader = ({ payload, sms, provider = '' }, { accounts }) => {
  const params = objectOf(payload);
  if (idNamesOf(accounts.usable(provider)).some((name) => params[name] !== undefined)) return params;
  const { id } = objectOf(sms);
  const named = typeof payload === 'string' && (id === undefined || isId(payload.trim())) ? payload : id;
  return named === undefined ? params : { ...params, id: named };
};

export const messageFilter: PayloadReader = withinProvider(textAs('search'));

/** A message that comes from a send or report node stands for its own record, unless the payload names another. */
export const oneMessageOrFilter: PayloadReader = (request, parts) => {
  const { payload } = request;
  const record = objectOf(request.sms);
  const id =
    stringOf(objectOf(payload).id) ??
    (typeof payload === 'string' && isId(payload) ? payload : undefined) ??
    (record.status ? stringOf(record.id) : undefined);
  return id ? { id } : messageFilter(request, parts);
};
