import assert from "node:assert/strict";
import { createHmac, generateKeyPairSync, sign } from "node:crypto";
import { test } from "node:test";

import { connect, newEmail, newName, signUp, url, variable } from "./harness.js";

const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");

await test("a custom token signs its subject up", async () => {
  const [client, sub, email] = [connect(), newName(), newEmail()];
  const signed = `${encode({ alg: "HS256" })}.${encode({ sub, email, email_verified: true, aud: url, exp: Math.floor(Date.now() / 1000) + 300 })}`;
  const signature = createHmac("sha256", variable("SDK_TEST_TOKEN_SECRET")).update(signed).digest("base64url");

  await client.signInWithCustomToken(`${signed}.${signature}`);

  const { identity } = await client.whoami();
  const rawProfile = { sub, email, email_verified: true };
  assert.deepEqual(identity, { id: identity?.id, type: "custom", providerUserID: sub, rawProfile, claims: { email } });
});

await test("a linked DID signs in", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const did = `did:jwk:${encode(publicKey.export({ format: "jwk" }))}`;
  const jws = (challenge: object = {}): string => {
    const signed = `${encode({ alg: "EdDSA" })}.${encode(challenge)}`;
    return `${signed}.${sign(null, Buffer.from(signed), privateKey).toString("base64url")}`;
  };
  await (await signUp()).client.linkDID(did, jws);
  const client = connect();

  const flow = await (await client.signIn()).prepare("did", { did });
  await flow.verify("did", { jws: jws(flow.challenge) });

  const { identity } = await client.whoami();
  assert.deepEqual(identity, { id: identity?.id, type: "did", did, claims: {} });
});
