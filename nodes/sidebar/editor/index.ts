import { name as packageName } from '../../../package.json';
import { AdminError, callAdmin, errorNote, failureNote } from '../../editor/admin';
import { button, element, note } from '../../editor/dom';
import { AlarmsView } from './alarms';
import { MessagesView } from './messages';
import { OverviewView } from './overview';
import { PhoneView } from './phone';
import { Poller } from './poller';
import './sidebar.css';
import { t, type View } from './view';

const ID = 'sms-sidebar';
const SHOW_ACTION = 'sms:show-sms-tab';

function build(): { content: JQuery; poller: Poller } {
  const content = element('div', 'sms-sidebar');
  const banner = element('div', 'sms-banner').attr('role', 'alert');
  const tabs = element('div', 'sms-tabs');
  let current: View;

  const poller = new Poller(content, async () => {
    try {
      const overview = await callAdmin('GET sms-admin/overview', {});
      const { error, alarmsInMemory } = overview.store;
      if (!error || (alarmsInMemory && current.worksInMemory)) await current.update(overview);
      banner.empty().append(error ? failureNote(t, error) : []);
      if (alarmsInMemory) banner.append(note('warning', t('alarms.inMemory')));
      return true;
    } catch (error) {
      banner.empty().append(errorNote(t, error));
      return !(error instanceof AdminError && error.forbidden);
    }
  });

  const pages = [
    { name: 'overview', icon: 'bar-chart', view: new OverviewView(poller.refresh) },
    { name: 'messages', icon: 'list', view: new MessagesView(poller.refresh) },
    { name: 'alarms', icon: 'bell-o', view: new AlarmsView(poller.refresh) },
    { name: 'phone', icon: 'mobile', view: new PhoneView(poller.refresh) },
  ];
  content.append(tabs, banner);
  for (const { name, icon, view } of pages) {
    const tab = button(icon, t(`tabs.${name}`), () => {
      current = view;
      for (const page of pages) page.view.element.prop('hidden', page.view !== view);
      tabs.children().attr('aria-pressed', 'false');
      tab.attr('aria-pressed', 'true');
      poller.refresh();
    });
    tabs.append(tab.removeClass('red-ui-button').attr('data-page', name));
    content.append(view.element);
  }
  tabs.children().first().trigger('click');
  return { content, poller };
}

/** Adds the sidebar, and gives the function that removes it. */
function addSidebar(): () => void {
  const { content, poller } = build();
  RED.actions.add(SHOW_ACTION, () => RED.sidebar.show(ID), { label: t('show') });
  RED.sidebar.addTab({
    id: ID,
    label: 'SMS',
    name: 'SMS',
    iconClass: 'fa fa-commenting-o',
    content,
    action: SHOW_ACTION,
    enableOnEdit: true,
    // Node-RED 4 has room for few buttons, and moves those that are not pinned into a menu.
    pinned: true,
  });
  return () => {
    poller.stop();
    RED.sidebar.removeTab(ID);
    RED.actions.remove(SHOW_ACTION);
  };
}

export function register(): void {
  let removeSidebar: (() => void) | undefined;
  const onremove = (): void => {
    removeSidebar?.();
    removeSidebar = undefined;
  };
  RED.plugins.registerPlugin(ID, {
    onadd() {
      removeSidebar = addSidebar();
    },
    onremove,
  });
  // Node-RED does not always call `onremove` for a package that has nodes too, and never in another open editor.
  RED.events.on('registry:node-set-removed', ({ module }) => {
    if (module === packageName) onremove();
  });
}
