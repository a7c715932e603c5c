// This file's server replaces tokens at a re-authentication, forgives no repeated refresh and takes no old password for a proof.
import assert from "node:assert/strict";
import { test } from "node:test";

import { memoryStorage } from "@selfsame/sdk";

import { advance, connect, givePassword, password, pastInterval, pastTokenLifetime, signUp, url, Wire } from "./harness.js";

await test("a tab that is refused during a re-authentication waits for the new tokens", async () => {
  const [wire, otherWire, storage] = [new Wire(), new Wire(), memoryStorage()];
  const { client } = await signUp({ storage, fetch: wire.fetch });
  const { id } = await client.whoami();
  const otherTab = connect({ storage, fetch: otherWire.fetch });
  await advance(pastInterval);
  const flow = await client.reauthenticate();
  let meanwhile: Promise<unknown> | undefined;
  wire.intercept = async (request) => {
    const slow = await fetch(request);
    meanwhile = otherTab.whoami().then((user) => user.id, String);
    // The other tab needs two round trips to be refused and to refresh.
    for (let trip = 0; trip < 20; trip++) {
      await (await fetch(`${url}/api/userinfo`)).text();
    }
    return slow;
  };

  await givePassword(flow);

  wire.intercept = () => undefined;
  assert.deepEqual([await meanwhile, otherWire.count("/api/session/refresh")], [id, 0]);
  await advance(pastTokenLifetime);
  assert.equal(await client.isSignedIn(), true);
});

await test("a change of password asks for a proof in spite of the old one", async () => {
  let prompts = 0;
  const { client } = await signUp({ onReauthenticationRequired: (flow) => (prompts++, givePassword(flow)) });
  await advance(pastInterval);

  await client.changePassword("quince-ladder-tundra", password);

  assert.equal(prompts, 1);
});
