import { name as packageName } from '../../../package.json';
import { AdminError, callAdmin, errorNote, failureNote } from '../../editor/admin';
import { element, note } from '../../editor/dom';
import { type Page, Tabs } from '../../editor/tabs';
import { AlarmsView } from './alarms';
import { MessagesView } from './messages';
import { OverviewView } from './overview';
import { PhoneView } from './phone';
import { Poller } from './poller';
import './sidebar.css';
import { SilenceCount } from './silences';
import { t, type View } from './view';

const ID = 'sms-sidebar';
const BUTTON = `#red-ui-tab-${ID}-link-button`;
const SHOW_ACTION = 'sms:show-sms-tab';

function build(): { content: JQuery; poller: Poller } {
  const content = element('div', 'sms-sidebar');
  const banner = element('div', 'sms-banner').attr('role', 'alert');

  const poller: Poller = new Poller(content, async () => {
    try {
      const overview = await callAdmin('GET sms-admin/overview', {});
      const { error, alarmsInMemory } = overview.store;
      silenceCount.update(overview.silences);
      const view = pages.find(({ name }) => tabs.isShown(name))?.view;
      if (!error || (alarmsInMemory && view?.worksInMemory)) await view?.update(overview);
      banner.empty().append(error ? failureNote(t, error) : []);
      if (alarmsInMemory) banner.append(note('warning', t('alarms.inMemory')));
      return true;
    } catch (error) {
      banner.empty().append(errorNote(t, error));
      return !(error instanceof AdminError && error.forbidden);
    }
  });

  const page = (name: string, icon: string, view: View): Page & { view: View } => {
    return { name, icon, view, label: t(`tabs.${name}`), panel: view.element };
  };
  const pages = [
    page('overview', 'bar-chart', new OverviewView(poller.refresh)),
    page('messages', 'list', new MessagesView(poller.refresh)),
    page('alarms', 'bell-o', new AlarmsView(poller.refresh)),
    page('phone', 'mobile', new PhoneView(poller.refresh)),
  ];
  const tabs = new Tabs(pages, poller.refresh);
  const silenceCount = new SilenceCount(() => tabs.tab('alarms').trigger('click'));
  content.append(
    tabs.element,
    silenceCount.element,
    banner,
    pages.map(({ panel }) => panel),
  );
  return { content, poller };
}

/**
 * Node-RED 4 has room for four buttons, and puts the later ones in a menu, pinned or not. So this one goes before that
 * of the config nodes, unless the user has placed it. Node-RED 5 shows every button, and has none of these elements.
 */
function bringButtonForward(): void {
  if (RED.settings.get<string[]>('editor.sidebar.order', []).includes(ID)) return;
  $('#red-ui-tab-config').before($(`#red-ui-tab-${ID}`));
  $('#red-ui-tab-config-link-button').before($(BUTTON).show());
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
  });
  bringButtonForward();
  return () => {
    poller.stop();
    RED.sidebar.removeTab(ID);
    // Node-RED 4 leaves a removed tab's button behind.
    $(BUTTON).remove();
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
