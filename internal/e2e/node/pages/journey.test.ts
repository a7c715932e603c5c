// The whole life of an account. Only its first address is typed in: every other page is reached from the one before.
import assert from "node:assert/strict";

import { type Person, story } from "./person.js";
import { advance, appCode, newPassword, password, pastInterval } from "./stage.js";

const email = "ada@example.com";
const identifier = "Email, phone or username";

async function signUp(ada: Person): Promise<void> {
  await ada.open("/");
  await ada.press("Sign up");
  await ada.enter("Email address", email);
  await ada.enterCodeSentTo(email);
  await ada.type(/^Your name/, "Ada Lovelace");
  await ada.enter("Password", password);
  assert.equal(await ada.field("Full name").inputValue(), "Ada Lovelace");
}

/** Returns the app's key. */
async function enrollApp(ada: Person): Promise<string> {
  await ada.press("Security");
  await ada.press("Add an authenticator app");
  await ada.inspects("account-add-app", "Have an authenticator app ready");
  await ada.press("Continue");
  await ada.unfold("Cannot scan it?");
  await ada.inspects("account-add-app-scan", "Type this key");
  const key = await ada.page.locator("#key").innerText();
  await ada.enter("Code", await appCode(key));
  await ada.sees("The method is added.");
  return key;
}

async function enrollPasskey(ada: Person): Promise<void> {
  await ada.plugInKey();
  await ada.press("Add a passkey");
  await ada.type(/^Name/, "Laptop");
  await ada.inspects("account-add-passkey", "fingerprint");
  await ada.press("Create a passkey");
  await ada.inspects("account-security-full", "Laptop");
}

async function signOut(ada: Person): Promise<void> {
  await ada.press("Sign out");
  assert.equal(await ada.methods(), undefined);
}

async function signInByEach(ada: Person, key: string): Promise<void> {
  await signOut(ada);
  await ada.press("Use a passkey");
  assert.deepEqual(await ada.methods(), ["webauthn"]);

  await signOut(ada);
  await ada.enter(identifier, email);
  await ada.enter("Password", password);
  assert.equal(await ada.methods(), undefined);
  await ada.enter("Code", await appCode(key));
  assert.deepEqual(await ada.methods(), ["password", "totp"]);
}

async function reauthenticateForCodes(ada: Person): Promise<void> {
  await advance(pastInterval);
  await ada.press("Security");
  await ada.press("Get recovery codes");
  await ada.inspects("reauthenticate", "Confirm that it is you");
  await ada.press("Use a passkey");
  ada.isAt("/account/security/recovery-codes");
  await ada.inspects("account-recovery-codes", "If you lose your second step");
  await ada.press("Make new codes");
  await ada.inspects("account-recovery-codes-shown", "Each works once");
  await ada.press("I have saved them");
}

async function recover(ada: Person, key: string): Promise<void> {
  await signOut(ada);
  await ada.enter(identifier, email);
  await ada.press("Forgot your password?");
  await ada.press("Email me a code");
  await ada.enterCodeSentTo(email);
  await ada.enter("Code", await appCode(key));
  await ada.enter("New password", newPassword);
  ada.isAt("/account");
}

/** The proof grows old while the form is open, so it is asked for on the way. */
async function erase(ada: Person, key: string): Promise<void> {
  await ada.press("Your data");
  await ada.press("Erase account");
  await ada.enter(/^To confirm/, "somebody@example.com");
  await ada.inspects("account-erase-error", "not the email address");
  await advance(pastInterval);
  await ada.enter(/^To confirm/, email);
  await ada.enter("Password", newPassword);
  await ada.enter("Code", await appCode(key));
  await ada.inspects("account-erase-again", "Nothing has been done yet");
  assert.equal(await ada.field(/^To confirm/).inputValue(), email);
  await ada.press("Erase account for good");
  await ada.inspects("account-erased", "Your account is erased");
  assert.equal(await ada.methods(), undefined);
}

story("from signing up to erasure, by keyboard alone", async (ada) => {
  ada.keyByKey = true;
  await signUp(ada);
  const key = await enrollApp(ada);
  await enrollPasskey(ada);
  await signInByEach(ada, key);
  await reauthenticateForCodes(ada);
  await recover(ada, key);
  await erase(ada, key);

  await ada.identify(email);
  await ada.enter("Password", newPassword);
  await ada.sees("not right");
});
