import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, delimiter, join } from "node:path";
import { test, type TestContext } from "node:test";

import type { Selfsame } from "@selfsame/sdk";
import { chromium, type Page } from "playwright-core";

import { advance, newEmail, password, pastTokenLifetime, serve, signUp, url } from "./harness.js";
import { providerId, withPerson } from "./provider.js";

/** The page's own client, for the functions that run in it. */
declare const selfsame: Selfsame;

const html = `<!doctype html><script type="module">
  import { Selfsame } from "/index.js";
  window.selfsame = new Selfsame({ url: "${url}", mode: location.pathname === "/cookie" ? "cookie" : "token" });
</script>`;

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync) ??
  assert.fail("Put chromium on the PATH, or a browser's path in CHROMIUM.");

/** Serves the packed SDK from an origin of its own, and returns a function that opens a tab there. */
async function startBrowser(t: TestContext): Promise<(path: string) => Promise<Page>> {
  const origin = await serve(t, ({ url: path = "" }, response) => {
    if (path.endsWith(".js")) {
      const folder = path.startsWith("/generated/") ? "generated/" : "";
      void readFile(new URL(folder + basename(path), import.meta.resolve("@selfsame/sdk"))).then((script) =>
        response.writeHead(200, { "Content-Type": "text/javascript" }).end(script),
      );
    } else {
      response.writeHead(200, { "Content-Type": "text/html" }).end(html);
    }
  });
  const browser = await chromium.launch({
    executablePath,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"],
  });
  t.after(() => browser.close());
  const context = await browser.newContext();
  return async (path) => {
    const page = await context.newPage();
    await page.goto(origin.replace("127.0.0.1", "localhost") + path);
    return page;
  };
}

async function signIn(page: Page): Promise<void> {
  const { email } = await signUp();
  await page.evaluate(async (person) => (await selfsame.signInWithPassword(person.email, person.password)).status, { email, password });
}

await test("two tabs share the session, one refresh and the sign-out", async (t) => {
  const open = await startBrowser(t);
  const [first, second] = [await open("/"), await open("/")];
  await signIn(first);
  await second.waitForFunction(() => localStorage.length === 2);
  let refreshes = 0;
  await first.context().route("**/api/session/refresh", async (route) => {
    refreshes++;
    // Held until the other tab waits for the lock, so that the two really do meet.
    while (refreshes === 1 && !(await first.evaluate(async () => (await navigator.locks.query()).pending?.length)));
    await route.continue();
  });
  await advance(pastTokenLifetime);

  const signedIn = await Promise.all([first, second].map((tab) => tab.evaluate(() => selfsame.isSignedIn())));

  assert.deepEqual([signedIn, refreshes], [[true, true], 1]);
  const heard = await second.evaluateHandle(() => ({ change: new Promise((resolve) => selfsame.onSessionChange(resolve)) }));
  await first.evaluate(() => selfsame.signOut());
  assert.equal(await heard.evaluate(({ change }) => change), null);
});

await test("cookie mode keeps the session from scripts", async (t) => {
  const page = await (await startBrowser(t))("/cookie");
  await signIn(page);
  await page.reload();

  assert.deepEqual(await page.evaluate(async () => [await selfsame.isSignedIn(), localStorage.length, document.cookie]), [true, 0, ""]);
  assert.equal(await page.evaluate(() => selfsame.signOut().then(() => selfsame.isSignedIn())), false);
});

await test("a page leaves for a provider, and finishes when it is loaded again", async (t) => {
  const [page, email] = [await (await startBrowser(t))("/"), newEmail()];
  const start = await page.evaluate((id) => selfsame.signInWithProvider(id, `${location.origin}/back`), providerId);

  await page.goto(withPerson(start, email));

  assert.equal(await page.evaluate(async () => (await selfsame.finishProviderSignIn()).user?.email), email);
});
