const INTERVAL_MS = 1500;
/** Node-RED does not announce every login, so a refused user's editor goes on asking, more rarely. */
const REFUSED_INTERVAL_MS = 5000;

/** Calls `poll` again and again, one call at a time, and only while `watched` is on screen. */
export class Poller {
  private timer: number | undefined;
  private running = false;
  private again = false;
  private onScreen = false;
  private readonly observer = new IntersectionObserver((entries) => {
    this.onScreen = entries.at(-1)?.isIntersecting ?? false;
    this.refresh();
  });

  /** `poll` gives false when the user was refused. */
  constructor(
    watched: JQuery,
    private readonly poll: () => Promise<boolean>,
  ) {
    for (const target of watched) this.observer.observe(target);
    document.addEventListener('visibilitychange', this.refresh);
  }

  readonly refresh = (): void => {
    clearTimeout(this.timer);
    if (!this.onScreen || document.hidden) return;
    this.again = this.running;
    if (this.running) return;
    this.running = true;
    void this.poll().then((admitted) => {
      this.running = false;
      if (this.again) this.refresh();
      else this.timer = window.setTimeout(this.refresh, admitted ? INTERVAL_MS : REFUSED_INTERVAL_MS);
    });
  };

  stop(): void {
    this.onScreen = false;
    this.observer.disconnect();
    document.removeEventListener('visibilitychange', this.refresh);
  }
}
