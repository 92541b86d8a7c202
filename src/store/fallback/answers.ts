import { SmsError } from '../../common/errors';
import type { Operations } from '../features';

/** Calls `call` with the store in memory, or with the disk while that is in use. */
export type Use = <Result>(call: (store: Operations) => Promise<Result>) => Promise<Result>;

/**
 * The operations that memory could answer only in part, as it holds nothing but the alarms and their texts. Each goes to
 * the store that knows, or fails.
 */
export function trueAnswers(disk: Operations, use: Use, cause: () => string | undefined): Partial<Operations> {
  const refusal = (): SmsError =>
    new SmsError('store', `${cause() ?? 'The SMS store cannot be used.'} Only alarms go on until it works again.`);
  const onDisk: Use = (call) => use((store) => (store === disk ? call(disk) : Promise.reject(refusal())));
  const whereIs = <Result>(id: string, call: (store: Operations) => Promise<Result>): Promise<Result> =>
    use(async (store) => call(store === disk || (await store.find(id)) ? store : disk));
  return {
    // The virtual phone shows what there is, so that alarms can still be answered on it.
    search: (query) => (query.simulated ? use : onDisk)((store) => store.search(query)),
    inbox: (limit, simulatedOnly, ...rest) =>
      (simulatedOnly ? use : onDisk)((store) => store.inbox(limit, simulatedOnly, ...rest)),
    // The lanes that these are given would be those in memory.
    recallMatching: (...args) => onDisk((store) => store.recallMatching(...args)),
    withdrawMatching: (...args) => onDisk((store) => store.withdrawMatching(...args)),
    find: (id) => whereIs(id, (store) => store.find(id)),
    endWait: (id, ...rest) => whereIs(id, (store) => store.endWait(id, ...rest)),
    withdraw: (target, ...rest) => {
      const call = (store: Operations): Promise<number> => store.withdraw(target, ...rest);
      return 'id' in target ? whereIs(target.id, call) : use(call);
    },
    alarms: (query) =>
      use(async (store) => {
        const found = await store.alarms(query);
        if (store !== disk && query.id && found.length === 0) throw refusal();
        return found;
      }),
  };
}
