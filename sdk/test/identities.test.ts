import assert from "node:assert/strict";
import { test } from "node:test";

import { advance, connect, givePassword, inbox, lastMessage, newEmail, newName, password, pastInterval, refused, signUp } from "./harness.js";

await test("signed in by username, whoami shows that login ID", async () => {
  const { client: first } = await signUp();
  const username = newName();
  const added = await first.addLoginID({ username });
  const client = connect();
  const flow = await client.signInWithPassword(username, password);

  const { createdAt, lastLoginAt, ...user } = await client.whoami();

  assert.deepEqual(user, {
    id: flow.user?.id,
    isVerified: true,
    isDisabled: false,
    metadata: {},
    identity: { id: added.id, type: "password", loginIDKey: "username", loginID: username, realm: "default", claims: {} },
  });
  assert.ok(createdAt instanceof Date && lastLoginAt instanceof Date && createdAt <= lastLoginAt);
});

await test("adding a secondary email needs a recent authentication", async () => {
  const { client } = await signUp();
  const second = newEmail();
  await advance(pastInterval);

  await refused(client.addLoginID("secondary_email", second), "REAUTHENTICATION_REQUIRED", "access token is not issued recently");
  assert.equal((await client.listIdentities()).length, 1);
  await givePassword(await client.reauthenticate());
  const added = await client.addLoginID("secondary_email", second);

  assert.equal(added.pending, true);
  assert.deepEqual((await client.listIdentities())[1], added);
  await client.resendLoginIDCode(second);
  assert.equal((await inbox(second)).length, 2);
  const verified = await client.verifyLoginID(second, (await lastMessage(second)).code);
  assert.ok(!("pending" in verified));
});

await test("the current login ID cannot be removed, and another can", async () => {
  const { client, email } = await signUp();
  const username = newName();
  await client.addLoginID({ username });

  await refused(client.removeLoginID(email), "CURRENT_IDENTIFIER", "cannot remove current login ID");
  await client.removeLoginID(username.toUpperCase());

  assert.deepEqual((await client.listIdentities()).map(({ claims }) => claims), [{ email }]);
  await refused(client.removeLoginID(username), "NOT_FOUND");
});

await test("updating a username gives the session a new identity", async () => {
  const [before, after] = [newName(), newName()];
  const { client } = await signUp();
  const old = await client.addLoginID({ username: before });
  await client.signInWithPassword(before, password);

  const user = await client.updateLoginID(before, { username: after });

  assert.notEqual(user.identity?.id, old.id);
  assert.deepEqual(user.identity, { ...old, id: user.identity?.id, loginID: after });
  assert.deepEqual(await client.whoami(), user);
});

await test("a login ID is found only in its realm, and a raw one only as typed", async () => {
  const { client } = await signUp();
  const name = newName();
  await client.addLoginID({ username: name }, "staff");
  await client.addLoginID("fingerprint", `Raw-${name}`, "staff");

  await refused(client.removeLoginID(name), "NOT_FOUND");
  await refused(client.removeLoginID(`raw-${name}`, "staff"), "NOT_FOUND");
  await refused(client.addLoginID({ username: "a", fingerprint: "b" }), "INVALID_INPUT");
  assert.equal((await connect().signInWithPassword(name, password, { realm: "staff" })).status, "complete");
  await client.removeLoginID(name, "staff");

  assert.equal((await client.listIdentities()).length, 2);
});

await test("the old address can undo a change of address", async () => {
  const { client, email } = await signUp();
  const second = newEmail();
  await client.addLoginID({ secondary_email: second });
  await client.verifyLoginID(second, (await lastMessage(second)).code);
  assert.equal((await client.setPrimaryContact(second)).email, second);

  await connect().undoEmailChange((await inbox(email)).find(({ link }) => link)?.link);

  assert.equal(await client.isSignedIn(), false);
});
