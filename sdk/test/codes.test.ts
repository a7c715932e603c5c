import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";

import { connect, lastMessage, newEmail, password, refused, signUp } from "./harness.js";

/** What an authenticator app shows at a time, by RFC 6238. */
function codeAt(secret: string, at: number): string {
  const bits = secret.replace(/./g, (letter) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0"));
  const key = Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(at / 30_000)));
  const mac = createHmac("sha1", key).update(step).digest();
  return String((mac.readUInt32BE(mac.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}

await test("an authenticator app becomes the second step, and a recovery code stands in for it", async () => {
  const { client, email } = await signUp();
  const app = await client.codes.enrollTOTP("Phone");
  const serverTime = app.expiresAt.getTime() - 600_000;
  assert.ok(app.uri.includes(app.secret) && app.qrCode.startsWith("data:image/png;base64,"));
  await refused(app.confirm("12345"), "INVALID_CREDENTIALS");
  await app.confirm(codeAt(app.secret, serverTime));
  const [spare = ""] = await client.codes.generateRecoveryCodes();

  const byApp = await connect().signInWithPassword(email, password);
  assert.deepEqual(byApp.methods, ["totp", "recovery-code"]);
  await byApp.verify("totp", { code: codeAt(app.secret, serverTime + 30_000) });
  const bySpare = await (await connect().signInWithPassword(email, password)).verify("recovery-code", { code: spare });

  assert.deepEqual([byApp.status, bySpare.status], ["complete", "complete"]);
  assert.equal(await client.codes.recoveryCodesLeft(), 9);
});

await test("a number is chosen at sign-up, and replaced later", async () => {
  const [client, email, first, second] = [connect(), newEmail(), "+46701234567", "+46701234568"];
  const flow = await client.signUp(email);
  await flow.verifyEmail((await lastMessage(email)).code);
  await flow.prepare("sms-otp", { phoneNumber: first });
  await flow.create({ methods: [{ type: "password", password }, { type: "sms-otp", code: (await lastMessage(first)).code }] });

  const { id } = await client.codes.enrollSMS(second);
  await client.codes.confirm(id, (await lastMessage(second)).code);

  const signIn = await (await connect().signInWithPassword(email, password)).prepare("sms-otp");
  await signIn.verify("sms-otp", { code: (await lastMessage(second)).code });
  assert.equal(signIn.user?.email, email);
});
