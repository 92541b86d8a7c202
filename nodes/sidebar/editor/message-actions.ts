import type { MessageFilter } from '../../../src/pipeline/views';
import { downloadFromAdmin, mayWrite } from '../../editor/admin';
import { element } from '../../editor/dom';
import { type FilterBar, hasFailed } from './message-filter';
import { cancelAll, resendAll } from './outbox-actions';
import { act, actionButton, type Refresh, t } from './view';

/** Excel expects semicolons where the decimal sign is a comma. That goes by the computer's language. */
async function exportCsv(filter: MessageFilter): Promise<undefined> {
  const separator = (0.5).toLocaleString(navigator.language).includes(',') ? ';' : ',';
  await downloadFromAdmin('GET sms-admin/export', { ...filter, separator }, 'sms-messages.csv');
}

/** What can be done with all the messages of the filter, not only with the page that is shown. */
export class MessageActions {
  private readonly cancel = this.button('ban', 'cancelAll.matching', () =>
    cancelAll(this.filters.selection, this.refresh),
  );
  private readonly resend = this.button('repeat', 'resendAll.button', () =>
    resendAll(this.filters.failures, this.refresh),
  );
  private readonly save = this.button('download', 'export.button', () => {
    this.save.prop('disabled', true);
    void act(() => exportCsv(this.filters.selection.filter), this.refresh).then(() =>
      this.save.prop('disabled', false),
    );
  }).attr('title', t('export.title'));
  readonly element = element('div', 'sms-actions sms-message-actions').append(this.cancel, this.resend, this.save);

  constructor(
    private readonly filters: FilterBar,
    private readonly refresh: Refresh,
  ) {
    this.cancel.add(this.resend).prop('hidden', true);
  }

  update(queued: number): void {
    const { status } = this.filters.selection.filter;
    this.cancel.add(this.resend).prop('hidden', !mayWrite());
    this.cancel.prop('disabled', queued === 0 || (status !== undefined && status !== 'queued'));
    this.resend.prop('disabled', status !== undefined && !hasFailed(status));
  }

  /** A date that is half typed counts as none, which would widen the action. */
  private button(icon: string, label: string, run: () => void): JQuery {
    return actionButton(icon, t(label), () => {
      if (this.filters.reportValidity()) run();
    });
  }
}
