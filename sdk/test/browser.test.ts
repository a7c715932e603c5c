import assert from "node:assert/strict";
import { test } from "node:test";

import type { Selfsame } from "@selfsame/sdk";

import { signIn, startBrowser } from "./chromium.js";
import { advance, newEmail, pastTokenLifetime } from "./harness.js";
import { providerId, withPerson } from "./provider.js";

/** The page's own client, for the functions that run in it. */
declare const selfsame: Selfsame;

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
