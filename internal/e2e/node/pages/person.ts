// Somebody at a real Chromium who has a keyboard and no mouse.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";

import { type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";

import { audit } from "./audit.js";
import { control, lastMessage, password, provider, url } from "./stage.js";

const patience = 60_000;
const mostTabs = 150;

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ??
    process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync) ??
    assert.fail("Put chromium on the PATH, or a browser's path in CHROMIUM."),
  args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"],
});
after(() => browser.close());

type Name = string | RegExp;

export class Person {
  /** All that was wrong so far. A story goes on, so that one run shows everything. */
  readonly problems: string[] = [];
  /** Otherwise text arrives whole, as from an input method, which is much quicker. */
  keyByKey = false;

  constructor(readonly page: Page) {
    const destinations = [control, provider].map((address) => new URL(address).origin);
    page.on("pageerror", (error) => this.problems.push(`${page.url()} threw ${error.message}`));
    page.on("console", (message) => {
      if (/Content.Security.Policy/i.test(message.text())) this.problems.push(`${page.url()}: ${message.text()}`);
    });
    page.on("request", (request) => {
      const { origin } = new URL(request.url());
      const away = destinations.includes(origin) && (request.isNavigationRequest() || page.url().startsWith(origin));
      if (origin !== url && !away) this.problems.push(`${page.url()} asked another host for ${request.url()}`);
    });
    page.on("response", (response) => {
      if (!response.request().isNavigationRequest() && response.status() === 404 && /\/(assets|images)\//.test(response.url())) {
        this.problems.push(`${response.url()} is missing`);
      }
    });
  }

  /** Enters an address, or follows a mailed link. */
  async open(address: string): Promise<void> {
    await this.page.goto(new URL(address, url).href);
  }

  /** Adds a key that holds passkeys, and is touched whenever it asks. An internal one also answers autofill. */
  async plugInKey(transport: "usb" | "internal" = "usb"): Promise<void> {
    const devtools = await this.page.context().newCDPSession(this.page);
    await devtools.send("WebAuthn.enable");
    await devtools.send("WebAuthn.addVirtualAuthenticator", {
      options: { protocol: "ctap2", transport, hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
    });
  }

  /** Presses Tab, or Shift and Tab, until the target has the focus and shows it. */
  async reach(target: Locator): Promise<void> {
    await target.waitFor();
    const element = await target.evaluateHandle((found) => found);
    for (let presses = 0; presses < mostTabs; presses++) {
      const move = await element.evaluate((wanted) => {
        const focused = document.activeElement ?? document.body;
        if (focused === wanted) return getComputedStyle(wanted).outlineStyle === "none" ? "unmarked" : "there";
        return focused.compareDocumentPosition(wanted) & Node.DOCUMENT_POSITION_PRECEDING ? "Shift+Tab" : "Tab";
      });
      assert.notEqual(move, "unmarked", `${target.toString()} does not show its focus`);
      if (move === "there") return;
      await this.page.keyboard.press(move);
    }
    assert.fail(`Tab does not reach ${target.toString()}`);
  }

  field(label: Name): Locator {
    return this.page.getByLabel(label, { exact: true }).filter({ visible: true });
  }

  /** The first button or link of that name, within the row or section that has some text. */
  control(name: Name, within?: Name): Locator {
    const scope = within ? this.page.locator("li, section").filter({ hasText: within }).last() : this.page;
    return scope.getByRole("button", { name, exact: true }).or(scope.getByRole("link", { name, exact: true })).first();
  }

  /** Types over whatever a field holds. */
  async type(label: Name, text: string): Promise<void> {
    await this.reach(this.field(label));
    await this.page.keyboard.press("ControlOrMeta+A");
    await (this.keyByKey ? this.page.keyboard.type(text) : this.page.keyboard.insertText(text));
  }

  /** Types, and sends the form with Enter. */
  async enter(label: Name, text: string): Promise<void> {
    await this.type(label, text);
    await this.leaveBy("Enter");
  }

  /** Presses a button or a link that leads to a page. */
  async press(name: Name, within?: Name): Promise<void> {
    await this.reach(this.control(name, within));
    await this.leaveBy("Enter");
  }

  /** Presses Space on something that leaves the page where it is. */
  async toggle(target: Locator): Promise<void> {
    await this.reach(target);
    await this.page.keyboard.press("Space");
  }

  async unfold(summary: Name): Promise<void> {
    await this.toggle(this.page.locator("summary").filter({ hasText: summary }).first());
  }

  private async leaveBy(key: string): Promise<void> {
    await Promise.all([this.page.waitForEvent("load"), this.page.keyboard.press(key)]);
  }

  async sees(text: Name): Promise<void> {
    await this.page.locator("main").getByText(text).filter({ visible: true }).first().waitFor();
  }

  /** Waits for some text, and then audits the state that it marks. */
  async inspects(name: string, text: Name): Promise<void> {
    await this.sees(text);
    this.problems.push(...(await audit(this.page, name)));
  }

  isAt(path: string): void {
    assert.equal(new URL(this.page.url()).pathname, path);
  }

  /** The methods that the browser's session was proved by, if it has one. */
  async methods(): Promise<string[] | undefined> {
    const response = await this.page.request.get(`${url}/api/userinfo`);
    return ((await response.json()) as { methods?: string[] }).methods;
  }

  async enterCodeSentTo(recipient: string): Promise<void> {
    await this.enter("Code", (await lastMessage(recipient)).code);
  }

  /** At the stand-in provider, which takes the claims from its address. */
  async approveAs(claims: object): Promise<void> {
    await this.open(`${this.page.url()}&person=${encodeURIComponent(JSON.stringify(claims))}`);
  }

  async identify(email: string): Promise<void> {
    await this.open("/signin");
    await this.enter("Email, phone or username", email);
  }

  async signIn(email: string): Promise<void> {
    await this.identify(email);
    await this.enter("Password", password);
  }

  async signUp(email: string): Promise<void> {
    await this.open("/signup");
    await this.enter("Email address", email);
    await this.enterCodeSentTo(email);
    await this.enter("Password", password);
  }

  async signOut(): Promise<void> {
    await this.open("/signout");
    await this.press("Sign out");
    assert.equal(await this.methods(), undefined);
  }
}

/** Runs a test in a browser profile of its own, and fails it for any problem on the way. */
export function story(name: string, play: (person: Person) => Promise<void>, options: BrowserContextOptions = {}): void {
  void test(name, async () => {
    const context = await browser.newContext({ locale: "en-GB", ...options });
    context.setDefaultTimeout(patience);
    const person = new Person(await context.newPage());
    try {
      await play(person);
    } catch (cause) {
      const shown = await person.page.locator("body").ariaSnapshot();
      throw new Error([`At ${person.page.url()}:`, shown, ...person.problems].join("\n"), { cause });
    } finally {
      await context.close();
    }
    assert.deepEqual(person.problems, []);
  });
}
