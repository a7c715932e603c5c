// Every state of the pages that lead in and out. The Go test has made the accounts.
import assert from "node:assert/strict";

import { story } from "./person.js";
import { advance, authorization, control, lastMessage, newPassword, password } from "./stage.js";

story("mistakes in signing up stand at their fields", async (dee) => {
  await dee.open("/signup");
  await dee.inspects("signup", "Continue with Acme ID");
  await dee.enter("Email address", "dee");
  assert.equal(await dee.field("Email address").getAttribute("aria-invalid"), "true");
  await dee.inspects("signup-error", "Create your account");
  const email = "dorothea.wilhelmina.featherstonehaugh@accounts-payable.example.com";
  await dee.enter("Email address", email);
  await dee.press("Send it again");
  await dee.inspects("signup-code-resent", "sent it again");
  await dee.enter("Code", "1");
  await dee.inspects("signup-code-error", "not right");
  await dee.enterCodeSentTo(email);
  await dee.inspects("signup-choose", "Set up your account");
  await dee.enter("Password", "short");
  await dee.unfold("Choose a security image");
  await dee.toggle(dee.page.getByRole("radio").first());
  assert.ok(await dee.page.getByRole("radio").first().isChecked());
  await dee.inspects("signup-choose-error", "12 characters");
  await dee.type("Password", password);
  await dee.toggle(dee.control("Show password"));
  assert.equal(await dee.field("Password").getAttribute("type"), "text");
  await dee.press("Create account");

  await dee.signOut();
  await dee.identify(email);
  await dee.inspects("password-with-image", "Your security image");
});

story("signing in by password, code and link", async (ada) => {
  await ada.plugInKey();
  await ada.open("/signin");
  await ada.inspects("signin", "Continue with Acme ID");
  await ada.toggle(ada.control("Use a passkey"));
  await ada.inspects("signin-no-passkey", "No passkey or key was used");
  await ada.enter("Email, phone or username", "ada@example.com");
  await ada.enter("Password", "not-her-password");
  await ada.inspects("password-error", "not right");
  await ada.press("Email me a code");
  await ada.inspects("email-code", "Check your email");
  await ada.press("Email me a link");
  await ada.inspects("email-link", "Open it to go on");
  await ada.open((await lastMessage("ada@example.com")).link);
  await ada.inspects("link-signin", "This signs you in");
  await ada.press("Continue");
  assert.deepEqual(await ada.methods(), ["magic-link"]);
  await ada.open("/signout");
  await ada.inspects("signout", "Stay signed in");
});

story("autofill offers the passkey that was made at sign-up", async (flo) => {
  await flo.plugInKey("internal");
  await flo.open("/signup");
  await flo.enter("Email address", "flo@example.com");
  await flo.enterCodeSentTo("flo@example.com");
  await flo.press("Create a passkey");
  // The sign-in page would let her straight back in.
  await flo.open("/signout?returnTo=/signup");
  await flo.press("Sign out");
  assert.equal(await flo.methods(), undefined);
  await flo.reach(flo.control("Sign in"));
  await flo.page.keyboard.press("Enter");
  await flo.sees("About you");
  assert.deepEqual(await flo.methods(), ["webauthn"]);
});

story("a second step has other ways", async (person) => {
  await person.signIn("careful@example.com");
  await person.unfold("Try another way");
  await person.inspects("second-step", "Use a recovery code");
  await person.press("Use a recovery code");
  await person.inspects("second-step-recovery-code", "Each works once");
  await person.unfold("Try another way");
  await person.press("Text me a code");
  await person.inspects("second-step-sms", "texted you");
  await person.enterCodeSentTo("+46701234567");
  assert.deepEqual(await person.methods(), ["password", "sms-otp"]);
});

story("a provider that gives no address is followed by a question", async (eve) => {
  await eve.open("/signin");
  await eve.press("Continue with Acme ID");
  await eve.approveAs({ sub: "eve" });
  await eve.inspects("provider-email", "Add your email address");
  await eve.enter("Email address", "eve@example.com");
  await eve.enterCodeSentTo("eve@example.com");
  eve.isAt("/account");
});

story("recovery by link asks the questions", async (person) => {
  await person.open("/recovery");
  await person.inspects("recovery", "Recover your account");
  await person.enter("Email, phone or username", "forgetful@example.com");
  await person.inspects("recovery-code", "a code and a link");
  const { link } = await lastMessage("forgetful@example.com");
  await person.open(link);
  await person.inspects("link-recovery", "Recover your account");
  await person.press("Continue");
  await person.type(/toy/, "Buttons");
  await person.enter(/^(?!.*toy).*\?$/, "Porto");
  await person.inspects("recovery-questions-error", "not right");
  await person.type(/toy/, "Buttons");
  await person.enter(/^(?!.*toy).*\?$/, "Lisbon");
  await person.inspects("recovery-choose", "Choose a new password");
  await person.enter("New password", newPassword);
  person.isAt("/account");

  await person.open(link);
  await person.press("Continue");
  await person.inspects("link-expired", "no longer works");
});

story("the other links land", async (person) => {
  await person.open((await lastMessage("moved@example.com")).link);
  await person.inspects("link-undo", "Undo the change of address");
  await person.press("Undo the change");
  await person.inspects("link-undo-done", "Your address is restored");
  await person.open("/link/signin");
  await person.inspects("link-incomplete", "This link is incomplete");
  await person.open((await lastMessage("invited@example.com")).link);
  await person.inspects("link-activate", "Activate your account");
  await person.press("Continue");
  await person.inspects("activation-choose", "Set up your account");
  await person.enter("Password", password);
  person.isAt("/account");
});

story("a client asks for consent, and for a logout", async (ada) => {
  await ada.open(authorization);
  await ada.enter("Email, phone or username", "ada@example.com");
  await ada.enter("Password", password);
  await ada.inspects("consent", "to sign you in?");
  await ada.press("Allow");
  assert.ok(ada.page.url().startsWith(`${control}/callback?code=`), ada.page.url());
  await ada.open("/logout");
  await ada.inspects("logout", "If you did not ask");
  await ada.press("Sign out");
  await ada.inspects("logout-done", "You are signed out");
  assert.equal(await ada.methods(), undefined);
});

story("refusals, and the pages for developers", async (person) => {
  await person.open("/signin?returnTo=nowhere");
  await person.inspects("refusal", "not allowed");
  await person.open("/signin/continue?flow=lost");
  await person.inspects("signin-expired", "Start again");
  await person.open("/");
  await person.inspects("welcome", "Your server is running");
  await person.press("REST reference");
  await person.unfold("signup/identify");
  await person.inspects("reference", "signup/identify");
  await person.open("/dev/inbox?to=ada@example.com");
  await person.unfold("Message");
  await person.inspects("inbox", "Copy code");
  await person.open("/dev/inbox?to=nobody");
  await person.inspects("inbox-empty", "No messages");
});

// Last, because it ages every password.
story("an expired password is replaced", async (ada) => {
  await advance("721h");
  await ada.signIn("ada@example.com");
  await ada.inspects("password-expired", "Your password has expired");
  await ada.enter("New password", newPassword);
  ada.isAt("/account");
});
