import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import type { Selfsame } from "@selfsame/sdk";
import type { Page } from "playwright-core";

import { signIn, startBrowser } from "./chromium.js";
import { lastMessage, newEmail, password, url } from "./harness.js";

declare const selfsame: Selfsame;

const passkeys = { protocol: "ctap2", transport: "internal", hasResidentKey: true, hasUserVerification: true, isUserVerified: true } as const;
const u2f = { protocol: "u2f", transport: "usb" } as const;

async function openWith(t: TestContext, options: typeof passkeys | typeof u2f): Promise<Page> {
  const page = await (await startBrowser(t))("/");
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  await devtools.send("WebAuthn.addVirtualAuthenticator", { options });
  return page;
}

const amr = (page: Page): Promise<unknown> =>
  page.evaluate(async (server) => ((await (await selfsame.fetch(`${server}/api/userinfo`)).json()) as { amr: unknown }).amr, url);

for (const older of [false, true]) {
  await test(`a passkey is the only method, ${older ? "without" : "with"} the browser's JSON methods`, async (t) => {
    const [page, email] = [await openWith(t, passkeys), newEmail()];
    if (older) {
      await page.evaluate(`delete PublicKeyCredential.parseCreationOptionsFromJSON;
        delete PublicKeyCredential.parseRequestOptionsFromJSON; delete PublicKeyCredential.prototype.toJSON`);
    }
    const signUp = await page.evaluateHandle((address) => selfsame.signUp(address), email);
    await signUp.evaluate(async (flow, code) => {
      await flow.verifyEmail(code);
      await flow.create({ methods: [await flow.createKey({ name: "Laptop" })] });
      await selfsame.signOut();
    }, (await lastMessage(email)).code);

    assert.equal(await page.evaluate(async () => (await selfsame.signInWithPasskey()).user?.email), email);
    assert.deepEqual(await amr(page), ["hwk", "mfa"]);
    assert.equal(await page.evaluate(async () => (await (await selfsame.reauthenticate()).verifyKey()).status), "complete");
    assert.equal(await page.evaluate(() => selfsame.addKey().catch((error: unknown) => (error as Error).name)), "InvalidStateError");
  });
}

await test("a passkey is offered in autofill, until the page aborts", async (t) => {
  const page = await openWith(t, passkeys);
  const email = await signIn(page);
  await page.evaluate(() => selfsame.addKey().then(() => selfsame.signOut()));

  const aborted = page.evaluate(() => selfsame.signInWithPasskey({ autofill: true, signal: AbortSignal.abort() }).catch((error: unknown) => (error as Error).name));

  assert.equal(await aborted, "AbortError");
  assert.equal(await page.evaluate(async () => (await selfsame.signInWithPasskey({ autofill: true })).user?.email), email);
});

await test("a U2F key is a second step", async (t) => {
  const page = await openWith(t, u2f);
  const email = await signIn(page);
  await page.evaluate(() => selfsame.addKey({ name: "Key ring", order: 2 }).then(() => selfsame.signOut()));

  const signingIn = await page.evaluateHandle((person) => selfsame.signInWithPassword(person.email, person.password), { email, password });

  assert.deepEqual(await signingIn.evaluate((flow) => flow.methods), ["webauthn"]);
  assert.equal(await signingIn.evaluate(async (flow) => (await flow.verifyKey()).status), "complete");
  assert.deepEqual(await amr(page), ["pwd", "hwk", "mfa"]);
});
