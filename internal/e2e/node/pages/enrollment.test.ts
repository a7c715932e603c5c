// A deployment that requires two steps.
import assert from "node:assert/strict";

import { story } from "./person.js";
import { appCode } from "./stage.js";

story("an authenticator app is enrolled on the way in", async (ada) => {
  await ada.signUp("ada@example.com");
  await ada.inspects("enroll", "Add a second step");
  await ada.press("Authenticator app");
  await ada.unfold("Cannot scan it?");
  await ada.inspects("enroll-app", "Type this key");
  await ada.enter("Code", await appCode(await ada.page.locator("#key").innerText()));
  ada.isAt("/account");
});

story("a phone is enrolled on the way in", async (bo) => {
  await bo.signUp("bo@example.com");
  await bo.press("Codes by text message");
  await bo.enter("Phone number", "12");
  await bo.page.getByRole("alert").filter({ hasText: /./ }).waitFor();
  await bo.inspects("enroll-phone-error", "Add your phone");
  await bo.enter("Phone number", "+46701234567");
  await bo.inspects("enroll-phone-code", "Check your phone");
  await bo.enterCodeSentTo("+46701234567");
  bo.isAt("/account");
});

story("a security key is enrolled on the way in, and then asked for", async (cy) => {
  await cy.plugInKey();
  await cy.signUp("cy@example.com");
  await cy.press("Security key");
  await cy.signOut();
  await cy.signIn("cy@example.com");
  await cy.inspects("second-step-key", "Use your security key");
  await cy.press("Use your key");
  assert.deepEqual(await cy.methods(), ["password", "webauthn"]);
});
