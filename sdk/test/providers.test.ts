import assert from "node:assert/strict";
import { test } from "node:test";

import { memoryStorage } from "@selfsame/sdk";

import { advance, connect, lastMessage, newEmail, newName, password, pastInterval, refused, returnTo, signUp } from "./harness.js";
import { providerId, visitProvider } from "./provider.js";

await test("an email, a phone, a raw login ID and a provider are listed with their claims", async () => {
  const { client, email } = await signUp();
  const [phone, subject, theirEmail] = ["+46701234567", newName(), newEmail()];
  await client.addLoginID({ contact_phone: phone });
  await client.verifyLoginID("+46 70 123 45 67", (await lastMessage(phone)).code);
  await client.addLoginID({ fingerprint: "ZmluZ2VycHJpbnQ=" });
  await client.finishProviderLink(await visitProvider(await client.linkProvider(providerId, returnTo), theirEmail, subject));

  const [first, second, third, linked, ...more] = await client.listIdentities();

  const loginID = { type: "password", realm: "default" };
  assert.deepEqual([first, second, third, more], [
    { ...loginID, id: first?.id, loginIDKey: "email", loginID: email, claims: { email } },
    { ...loginID, id: second?.id, loginIDKey: "contact_phone", loginID: phone, claims: { phone } },
    { ...loginID, id: third?.id, loginIDKey: "fingerprint", loginID: "ZmluZ2VycHJpbnQ=", claims: {} },
    [],
  ]);
  assert.ok(linked?.type === "oauth");
  const { id, rawProfile, ...rest } = linked;
  assert.deepEqual(rest, { type: "oauth", providerID: providerId, providerUserID: subject, claims: { email: theirEmail } });
  assert.equal(rawProfile.email, theirEmail);
  await client.unlinkIdentity(id);
  assert.equal((await client.listIdentities()).length, 3);
});

await test("someone who came through a provider adds their address and a first password", async () => {
  const [client, email, subject] = [connect(), newEmail(), newName()];
  const comeBack = async (start: string): Promise<void> => {
    assert.equal((await client.finishProviderSignIn(await visitProvider(start, email, subject))).status, "complete");
  };
  const needsReauthentication = async (call: () => Promise<unknown>): Promise<void> => {
    await advance(pastInterval);
    await refused(call(), "REAUTHENTICATION_REQUIRED", "access token is not issued recently");
    await comeBack(await (await client.reauthenticate()).redirect(providerId, returnTo));
    await call();
  };
  await comeBack(await client.signInWithProvider(providerId, returnTo));
  const { id, identity } = await client.whoami();
  assert.equal(identity?.type, "oauth");

  await needsReauthentication(() => client.addLoginID({ email }));
  await refused(connect().signInWithPassword(email, password), "INVALID_CREDENTIALS");
  await needsReauthentication(() => client.changePassword(password));

  assert.equal((await connect().signInWithPassword(email, password)).user?.id, id);
});

await test("a sign-in survives the page load, and asks for an address where the provider gave none", async () => {
  const [storage, email] = [memoryStorage(), newEmail()];
  const back = await visitProvider(await connect({ storage }).signInWithProvider(providerId, returnTo));
  await refused(connect().finishProviderSignIn(back), "FLOW_EXPIRED");
  const page = connect({ storage });

  const [flow, again] = await Promise.all([page.finishProviderSignIn(back), page.finishProviderSignIn(back)]);

  assert.equal(again, flow);
  assert.equal(flow.next, "email");
  const rest = await flow.provideEmail(email);
  await rest.verifyEmail((await lastMessage(email)).code);
  assert.equal((await page.getProfile()).email, email);
});

await test("a provider's refusal is an error with a code", async () => {
  const error = await refused(connect().finishProviderSignIn(`${returnTo}?error=access_denied`), "PROVIDER_ERROR");
  assert.equal(error.cause, "access_denied");
});
