import assert from "node:assert/strict";
import { test } from "node:test";

import { connect, refused, signUp } from "./harness.js";

await test("a phone signs in with its PIN, and sets a new one after the PUK", async () => {
  const { client, email } = await signUp();
  const device = await client.devices.registerMobile("Phone");
  await client.changePassword("739104", undefined, "pin");
  await client.changePassword("5820473916", undefined, "puk");

  const phone = connect();
  const flow = await phone.signIn(email);
  await refused(flow.verify("password", { kind: "pin", password: "739104" }), "INVALID_CREDENTIALS");
  await flow.verify("password", { kind: "puk", password: "5820473916", device });
  assert.equal(flow.next, "set-password");
  await flow.setPassword("480271");
  await phone.signOut();

  await (await phone.signIn(email)).verify("password", { kind: "pin", password: "480271", device });
  assert.equal(await phone.isSignedIn(), true);
});

await test("devices are listed, disabled and removed", async () => {
  const { client } = await signUp();
  const { id } = await client.devices.registerMobile("Phone");
  await refused(client.devices.registerIP("Elsewhere", "203.0.113.0/24"), "IP_NOT_ALLOWED");
  await client.devices.registerIP("Here", "127.0.0.0/8");
  const listed = async (): Promise<string[]> => (await client.devices.list()).map((each) => `${each.name} ${each.status}`);

  await client.devices.setStatus(id, "DISABLED");
  assert.deepEqual(await listed(), ["Phone DISABLED", "Here ACTIVE"]);
  await client.devices.remove(id);
  assert.deepEqual(await listed(), ["Here ACTIVE"]);
});
