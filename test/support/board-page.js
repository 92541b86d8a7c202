const { until } = require('./wait');

const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** The board in a browser of its own, at a phone's size. `problems` collects exceptions, and what its policy refused. */
class BoardPage {
  problems = [];
  /** The addresses that it has asked for. */
  requests = [];

  static async open(browser, url, options) {
    const context = await browser.newContext({ locale: 'en-GB', timezoneId: 'Europe/Madrid', ...PHONE, ...options });
    const board = new BoardPage(await context.newPage());
    await board.page.goto(url);
    return board;
  }

  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(20000);
    page.on('request', (request) => this.requests.push(request.url()));
    page.on('pageerror', (error) => this.problems.push(error.stack));
    page.on('console', (message) => {
      const text = message.text();
      if (message.type() === 'error' && !text.startsWith('Failed to load resource')) this.problems.push(text);
    });
  }

  /** Types the number, and then the code that reaches the virtual phone. */
  async signIn(red, number, typed = number) {
    const codes = async () => {
      const { messages } = (await red.request('GET', 'sms-admin/phone')).body;
      return messages.filter((text) => text.number === number).flatMap(({ text }) => text.match(/\b\d{6}\b/) ?? []);
    };
    const before = (await codes()).length;
    await this.submit('input[type=tel]', typed);
    await this.submit('input.digits', await until(async () => (await codes())[before], 'the code'));
    await this.page.locator('nav').waitFor();
    return this;
  }

  async submit(field, text) {
    await this.page.fill(field, text);
    await this.page.press(field, 'Enter');
  }

  /** Of the open dialog, if there is one. */
  press(name) {
    const scope = this.page.locator('dialog[open], body:not(:has(dialog[open]))');
    return scope.getByRole('button', { name, exact: true }).click();
  }

  go(view) {
    return this.page.click(`nav a[href="#/${view}"]`);
  }

  card(text) {
    return this.page.locator('.alarm', { hasText: text });
  }

  shows(text, timeout) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor({ timeout });
  }

  close() {
    return this.page.context().close();
  }
}

module.exports = { BoardPage };
