import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";

import { refused, signUp } from "./harness.js";

await test("a new account has no consent to list or withdraw", async () => {
  const { client } = await signUp();
  assert.deepEqual(await client.consents.list(), []);
  await refused(client.consents.withdraw(randomUUID()), "NOT_FOUND");
});
