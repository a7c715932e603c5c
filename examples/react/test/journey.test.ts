// Run by internal/e2e/example_test.go, which builds the app and serves it beside a real server.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";

import { Selfsame } from "@selfsame/sdk";
import axe from "axe-core";
import { chromium, type Locator } from "playwright-core";

const variable = (name: string): string => process.env[name] ?? assert.fail(`${name} is not set. Run "make test-example".`);
const url = variable("SDK_TEST_URL");
const email = "ada@example.com";
const password = "plum-kettle-orbit";
const patience = 120_000;

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ??
    process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync) ??
    assert.fail("Put chromium on the PATH, or a browser's path in CHROMIUM."),
  args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"],
});
after(() => browser.close());
const page = await browser.newPage();
page.setDefaultTimeout(patience);
const crashes: Error[] = [];
page.on("pageerror", (error) => crashes.push(error));

const button = (name: string): Locator => page.getByRole("button", { name, exact: true });
const field = (label: string): Locator => page.getByLabel(label, { exact: true });
const dialog = page.getByRole("dialog");
const otherSession = page.getByRole("listitem").filter({ hasText: "Firefox on Linux" });

/** Presses a button from the keyboard, once the form's last call is over. */
async function press(target: Locator): Promise<void> {
  await target.and(page.locator(":not([aria-disabled])")).press("Enter");
}

async function answer(label: string, value: string, submit: string): Promise<void> {
  await field(label).fill(value);
  await press(button(submit));
}

async function mailedCode(): Promise<string> {
  const messages = (await (await fetch(`${url}/dev/inbox.json?to=${email}`)).json()) as { code?: string }[];
  return messages.find(({ code }) => code)?.code ?? assert.fail("no code was mailed");
}

async function answerMailedCode(submit: string): Promise<void> {
  await field("Emailed code").waitFor();
  await answer("Emailed code", await mailedCode(), submit);
}

async function advance(by: string): Promise<void> {
  assert.ok((await fetch(`${variable("SDK_TEST_CONTROL")}/advance?by=${by}`, { method: "POST" })).ok);
}

async function signInElsewhere(): Promise<Selfsame> {
  const other = new Selfsame({
    url,
    fetch: (input, init) => {
      const request = new Request(input, init);
      request.headers.set("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0");
      return fetch(request);
    },
  });
  const flow = await other.signInWithPassword(email, password);
  await flow.prepare("email-otp");
  await flow.verify("email-otp", { code: await mailedCode() });
  return other;
}

/** Checks what is on screen against WCAG 2.2 AA, on a dark phone and a light desktop. */
async function audit(name: string): Promise<void> {
  await page.evaluate(`if (!window.axe) { ${axe.source} }`);
  for (const [width, colorScheme] of [[360, "dark"], [1280, "light"]] as const) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    const { violations, passes } = await page.evaluate<axe.AxeResults>(
      `axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"] })`,
    );
    assert.deepEqual(violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)]), [], `${name} at ${width}`);
    assert.ok(passes.some(({ id }) => id === "color-contrast"), "axe looked at no text");
    assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, `${name} is wider than ${width}`);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}.png`), fullPage: true });
    }
  }
}

async function signUp(): Promise<void> {
  await page.goto(variable("EXAMPLE_URL"));
  assert.notEqual(new URL(page.url()).origin, url);
  await press(button("Create an account"));
  await button("Continue").waitFor();
  await audit("sign-up");
  await answer("Email", email, "Continue");
  await field("Emailed code").waitFor();
  await audit("sign-up-code");
  await answerMailedCode("Continue");
  await field("Full name").fill("Ada");
  await answer("Password (12 characters or more)", "short", "Create account");
  await page.getByRole("alert").getByText("12").waitFor();
  assert.equal(await field("Full name").inputValue(), "Ada");
  await audit("sign-up-password");
  await answer("Password (12 characters or more)", password, "Create account");
  await page.getByText("This device").waitFor();
}

async function rename(): Promise<void> {
  await answer("Full name", "a".repeat(5000), "Save");
  await page.getByRole("alert").waitFor();
  await answer("Full name", "Ada <b>Lovelace</b>", "Save");
  await page.getByText("Saved.").waitFor();
  await page.reload();
  assert.equal(await field("Full name").inputValue(), "Ada <b>Lovelace</b>");
}

async function addSecondStepThroughDialog(): Promise<void> {
  await advance("5m1s");
  await press(button("Turn on"));
  await dialog.press("Escape");
  await page.getByRole("alert").getByText("Nothing changed").waitFor();

  await press(button("Turn on"));
  await answer("Password", "not-the-password", "Confirm");
  await dialog.getByRole("alert").waitFor();
  await audit("dialog");
  await answer("Password", password, "Confirm");
  await button("Turn off").and(page.locator(":focus")).waitFor();
}

async function watchAndRevokeSession(): Promise<void> {
  // Past the token's life, so that the page must refresh it and connect again.
  await advance("11m");
  const first = await signInElsewhere();
  await otherSession.waitFor();
  await audit("settings");
  await first.signOut();
  await otherSession.waitFor({ state: "detached" });

  const second = await signInElsewhere();
  await press(otherSession.getByRole("button"));
  await answer("Password", password, "Confirm");
  await press(button("Email me a code"));
  await answerMailedCode("Confirm");
  await otherSession.waitFor({ state: "detached" });
  assert.equal(await second.isSignedIn(), false);
}

async function signOutAndIn(): Promise<void> {
  await Promise.all([page.waitForResponse(`${url}/api/session/signout`), press(button("Sign out"))]);
  await page.reload();
  await field("Email").fill(email);
  await answer("Password", "not-the-password", "Sign in");
  await page.getByRole("alert").waitFor();
  await audit("sign-in");
  await answer("Password", password, "Sign in");
  await press(button("Email me a code"));
  await field("Emailed code").waitFor();
  await audit("second-step");
  await answerMailedCode("Confirm");
  await page.getByText("This device").waitFor();
  assert.equal(await page.getByRole("listitem").count(), 1);
}

async function beRevokedFromElsewhere(): Promise<void> {
  const other = await signInElsewhere();
  await other.graphql("mutation { revokeOtherSessions { user { id } } }");
  await button("Sign in").waitFor();
}

await test("a person goes through the example app", async () => {
  for (const step of [signUp, rename, addSecondStepThroughDialog, watchAndRevokeSession, signOutAndIn, beRevokedFromElsewhere]) {
    await step().catch(async (cause: unknown) => {
      throw new Error(`${step.name} failed on this page:\n${await page.locator("body").ariaSnapshot()}`, { cause });
    });
  }
  assert.deepEqual(crashes, []);
});
