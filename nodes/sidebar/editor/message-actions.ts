import type { MessageFilter } from '../../../src/pipeline/views';
import { isFinal, type Status } from '../../../src/sms/status';
import { downloadFromAdmin, mayWrite } from '../../editor/admin';
import { element } from '../../editor/dom';
import { cancelAll, resendAll, type Selection } from './outbox-actions';
import { act, actionButton, type Refresh, t } from './view';

/** Excel expects semicolons where the decimal sign is a comma. That goes by the computer's language. */
async function exportCsv(filter: MessageFilter): Promise<undefined> {
  const separator = (0.5).toLocaleString(navigator.language).includes(',') ? ';' : ',';
  await downloadFromAdmin('GET sms-admin/export', { ...filter, separator }, 'sms-messages.csv');
}

const hasFailed = (status: Status): boolean => isFinal(status) && status !== 'delivered';

/** What can be done with all the messages of the filter, not only with the page that is shown. */
export class MessageActions {
  private readonly cancel = actionButton('ban', t('cancelAll.matching'), () =>
    cancelAll(this.selected(), this.refresh),
  );
  private readonly resend = actionButton('repeat', t('resendAll.button'), () =>
    resendAll(this.selected(), this.refresh),
  );
  private readonly save = actionButton('download', t('export.button'), () => {
    this.save.prop('disabled', true);
    void act(() => exportCsv(this.selected().filter), this.refresh).then(() => this.save.prop('disabled', false));
  }).attr('title', t('export.title'));
  readonly element = element('div', 'sms-actions sms-message-actions').append(this.cancel, this.resend, this.save);

  constructor(
    private readonly selected: () => Selection,
    private readonly refresh: Refresh,
  ) {
    this.cancel.add(this.resend).prop('hidden', true);
  }

  update(queued: number): void {
    const { status } = this.selected().filter;
    this.cancel.add(this.resend).prop('hidden', !mayWrite());
    this.cancel.prop('disabled', queued === 0 || (status !== undefined && status !== 'queued'));
    this.resend.prop('disabled', status !== undefined && !hasFailed(status));
  }
}
