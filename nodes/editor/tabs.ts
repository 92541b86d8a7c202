import { button, element } from './dom';
import './tabs.css';

export interface Page {
  name: string;
  label: string;
  icon: string;
  panel: JQuery;
}

/** A row of tabs that shows one page at a time, at first the first. */
export class Tabs {
  readonly element = element('div', 'sms-tabs');

  constructor(
    private readonly pages: readonly Page[],
    chosen: () => void,
  ) {
    for (const { name, label, icon } of pages) {
      const tab = button(icon, label, () => {
        this.show(name);
        chosen();
      });
      this.element.append(tab.removeClass('red-ui-button').attr('data-page', name));
    }
    this.show(pages[0]?.name);
  }

  tab(name: string): JQuery {
    return this.element.children(`[data-page="${name}"]`);
  }

  isShown(name: string): boolean {
    return this.tab(name).attr('aria-pressed') === 'true';
  }

  show(wanted: string | undefined): void {
    for (const { name, panel } of this.pages) {
      panel.prop('hidden', name !== wanted);
      this.tab(name).attr('aria-pressed', String(name === wanted));
    }
  }

  /** Gives or withdraws a tab that does not always apply. */
  offer(name: string, offered: boolean): void {
    this.tab(name).prop('hidden', !offered);
    if (!offered && this.isShown(name)) this.show(this.pages[0]?.name);
  }
}
