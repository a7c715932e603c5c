import assert from "node:assert/strict";
import { test } from "node:test";

import { Selfsame } from "@selfsame/sdk";

import { connect, inbox, lastMessage, newEmail, password, refused, returnTo, signUp, url, Wire } from "./harness.js";

const newPassword = "quince-ladder-tundra";

await test("a sign-up carries its flow through a resend and a refusal", async () => {
  const [client, email] = [connect(), newEmail()];
  const flow = await client.signUp(email);
  await flow.resend();
  assert.equal((await inbox(email)).length, 2);
  assert.equal((await flow.verifyEmail((await lastMessage(email)).code)).next, "create");

  const error = await refused(flow.create({ methods: [{ type: "password", password: "short" }] }), "PASSWORD_REJECTED");
  await flow.create({ methods: [{ type: "password", password }], profile: { fullName: "Ada" } });

  assert.equal(error.status, 400);
  assert.deepEqual([flow.status, flow.next, flow.user?.fullName], ["complete", undefined, "Ada"]);
  await refused(flow.resend(), "FLOW_EXPIRED");
});

await test("a second step follows the password", async () => {
  const { client: first, email } = await signUp();
  await first.graphql("mutation ($order: Int) { addEmailOTP(order: $order) { user { id } } }", { order: 2 });
  const client = connect();

  const flow = await client.signInWithPassword(email, password);
  assert.deepEqual([flow.next, flow.methods, await client.isSignedIn()], ["verify", ["email-otp"], false]);
  await flow.prepare("email-otp");
  await flow.verify("email-otp", { code: (await lastMessage(email)).code });

  assert.equal(await client.isSignedIn(), true);
});

await test("a magic link signs in the client that opens it", async () => {
  const { client: first, email } = await signUp();
  await first.graphql("mutation { addMagicLink { user { id } } }");
  const [asker, opener] = [connect(), connect()];
  await asker.signIn(email, { method: "magic-link", returnTo });

  const flow = await opener.signInWithLink((await lastMessage(email)).link);

  assert.deepEqual([flow.returnTo, await opener.isSignedIn(), await asker.isSignedIn()], [returnTo, true, false]);
  await refused(opener.signInWithLink(`${url}/link/signin`), "INVALID_INPUT");
});

for (const by of ["code", "token"] as const) {
  await test(`recovery by ${by} sets a new password`, async () => {
    const { client: old, email } = await signUp();
    const client = connect();
    const asked = await client.recover(email);
    const secret = (await lastMessage(email))[by];

    const flow = await (by === "code" ? asked.verifyEmail(secret) : client.recoverWithLink(secret));
    await flow.reset([{ type: "password", password: newPassword }]);

    assert.deepEqual([await client.isSignedIn(), await old.isSignedIn()], [true, false]);
    assert.equal((await connect().signInWithPassword(email, newPassword)).status, "complete");
  });
}

await test("steps and methods of a newer server pass through", async () => {
  const wire = new Wire();
  wire.intercept = () => Response.json({ status: "pending", flow: `f${wire.requests.length}`, next: "dance", methods: ["waltz"], challenge: { beat: 3 } });
  const flow = await connect({ fetch: wire.fetch }).signIn("ada");

  await flow.verify("waltz", { steps: 3 });
  await flow.send("signin/dance");

  assert.deepEqual([flow.next, flow.methods, flow.challenge], ["dance", ["waltz"], { beat: 3 }]);
  const sent = await Promise.all(wire.requests.slice(1).map(async (request) => [request.url, (await request.json()) as unknown]));
  assert.deepEqual(sent, [
    [`${url}/api/signin/verify/waltz`, { steps: 3, flow: "f1" }],
    [`${url}/api/signin/dance`, { flow: "f2" }],
  ]);
});

await test("a lockout says how long to wait, and spares a browser that has signed out", async () => {
  const { client: known, email } = await signUp();
  await known.signOut();
  for (let guess = 0; guess < 10; guess++) {
    await assert.rejects(connect().signInWithPassword(email, "a wrong password"));
  }

  const error = await refused(connect().signInWithPassword(email, password), "LOCKED_OUT");

  assert.ok(error.retryAfter && error.retryAfter > 800);
  assert.equal((await known.signInWithPassword(email, password)).status, "complete");
});

await test("bad input names its field", async () => {
  assert.equal((await refused(connect().signUp("not an address"), "INVALID_INPUT")).field, "email");
  await refused(connect().graphql("{ nonsense }"), "INVALID_INPUT");
  assert.throws(() => new Selfsame({ url: "id.example.com" }), { code: "INVALID_INPUT", field: "url" });
  assert.throws(() => connect({ tokenOrigins: [`${url}/api`] }), { code: "INVALID_INPUT", field: "tokenOrigins" });
});
