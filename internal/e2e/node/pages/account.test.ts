// The account pages that the journey leaves out. The Go test has made the account, and given it a role.
import assert from "node:assert/strict";

import { story } from "./person.js";
import { authorization, password } from "./stage.js";

const email = "ada@example.com";

story("the profile, login IDs and linked accounts", async (ada) => {
  const second = "augusta.ada.king.countess.of.lovelace@analytical-engines.example.com";
  await ada.signIn(email);
  await ada.type("Full name", "Ada Lovelace");
  await ada.enter("Time zone", "Nowhere");
  assert.equal(await ada.field("Time zone").getAttribute("aria-invalid"), "true");
  await ada.inspects("account-profile-error", "About you");
  await ada.enter("Time zone", "Europe/London");

  await ada.press("Add a name");
  await ada.inspects("account-login-id-new", "Add a name to sign in with");
  await ada.enter("Address, number or name", second);
  await ada.inspects("account-login-id-verify", "Enter the code");
  await ada.enterCodeSentTo(second);
  await ada.press("Link Acme ID");
  await ada.approveAs({ sub: "ada", email, email_verified: true });
  await ada.inspects("account-profile", "The account is linked");

  for (const [button, name, text] of [
    [/^Make primary/, "account-login-id-primary", "primary?"],
    [/^Change/, "account-login-id-update", "The old one works"],
    [/^Remove/, "account-login-id-remove", `Remove ${second}?`],
  ] as const) {
    await ada.press(button, second);
    await ada.inspects(name, text);
    await ada.press("Cancel");
  }
  await ada.press(/^Unlink/);
  await ada.inspects("account-unlink", /Unlink .*\?/);
});

story("passwords, safeguards and methods", async (ada) => {
  await ada.signIn(email);
  await ada.press("Security");
  await ada.inspects("account-security", "Ways to sign in");
  await ada.press("Change Password");
  await ada.enter("New password", "short");
  await ada.inspects("account-password-error", "12 characters");
  await ada.press("Cancel");
  await ada.press("Change image");
  await ada.inspects("account-image", "We show it in our mail");
  await ada.press("Cancel");
  await ada.press("Set questions");
  await ada.inspects("account-questions", "you must give every answer");
  await ada.reach(ada.field("Question 1"));
  await ada.page.keyboard.press("ArrowDown");
  await ada.enter("Answer 1", "Buttons");
  await ada.press("Set questions");
  await ada.press("Remove");
  await ada.inspects("account-questions-remove", "Remove your security questions?");
  await ada.press("Cancel");

  await ada.press("Add links by email");
  await ada.inspects("account-add-link", "a link that we send");
  await ada.press("Cancel");
  await ada.press("Add codes by text message", "Ways to sign in");
  await ada.inspects("account-add-phone", "a code that we text you");
  await ada.enter("Phone number", "+46701234567");
  await ada.inspects("account-add-phone-code", "Check your phone");
  await ada.enterCodeSentTo("+46701234567");
  await ada.press("Manage Codes by text message");
  await ada.inspects("account-method", "How it is used");
  await ada.press("Remove");
  await ada.inspects("account-method-remove", "Remove this method?");
});

story("applications, devices, activity and data", async (ada) => {
  await ada.signIn(email);
  await ada.open(authorization);
  await ada.press("Allow");
  await ada.open("/account/applications");
  await ada.inspects("account-applications", "Analytical Engines");
  await ada.press(/^Withdraw/);
  await ada.inspects("account-withdraw", "Withdraw access from");

  await ada.press("Devices and sessions");
  await ada.press("Add a network");
  await ada.type("Name", "Home");
  await ada.enter("IP address or range", "home");
  await ada.inspects("account-network-error", "Add a network");
  await ada.press("Cancel");
  await ada.press("Add a mobile device");
  await ada.inspects("account-mobile", "Most apps register");
  await ada.enter("Name", "Pocket phone");
  await ada.inspects("account-mobile-token", "Device ID");
  await ada.press("Done");
  await ada.inspects("account-sessions", "This browser");
  await ada.press("Remove Pocket phone");
  await ada.inspects("account-device-remove", "Remove Pocket phone?");

  await ada.press("Activity");
  await ada.inspects("account-activity", "Device added");
  await ada.press("Your data");
  await ada.inspects("account-data", "Download a copy");
  const [download] = await Promise.all([ada.page.waitForEvent("download"), ada.toggle(ada.control("Download"))]);
  assert.match(download.suggestedFilename(), /^account-.*\.json$/);
});

story(
  "German's longer words fit too",
  async (ada) => {
    await ada.open("/signin");
    await ada.inspects("german-signin", "Anmelden");
    await ada.enter(/^E-Mail/, email);
    await ada.enter("Passwort", password);
    for (const [path, text] of Object.entries({ account: email, "account/security": "Passwort", "account/sessions": "127.0.0.1" })) {
      await ada.open(`/${path}`);
      await ada.inspects(`german-${path.replace("/", "-")}`, text);
    }
  },
  { locale: "de-DE" },
);
