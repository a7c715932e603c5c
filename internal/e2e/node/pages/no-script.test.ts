// The pages with JavaScript off, under back and reload.
import assert from "node:assert/strict";

import { story } from "./person.js";
import { advance, inbox, newPassword, password, pastInterval } from "./stage.js";

const email = "ada@example.com";

story(
  "signing up, in and again needs no script",
  async (ada) => {
    await ada.open("/link/signin");
    assert.match(await ada.page.locator("main").innerText(), /needs JavaScript/);

    await ada.open("/signup");
    await ada.enter("Email address", email);
    await ada.page.reload();
    await ada.page.goBack();
    await ada.page.goForward();
    assert.equal((await inbox(email)).length, 1);
    await ada.enterCodeSentTo(email);
    assert.equal(await ada.control("Create a passkey").count(), 0);
    await ada.type(/^Your name/, "Ada Lovelace");
    await ada.enter("Password", "short");
    await ada.page.reload();
    assert.equal(await ada.field(/^Your name/).inputValue(), "Ada Lovelace");
    await ada.enter("Password", password);
    await ada.page.goBack();
    ada.isAt("/account");

    await ada.enter("Display name", "Countess");
    await ada.sees("Your profile is saved.");
    await ada.page.reload();
    assert.equal(await ada.field("Display name").inputValue(), "Countess");

    await advance(pastInterval);
    await ada.press("Security");
    await ada.press("Change Password");
    await ada.enter("Password", password);
    await ada.enter("New password", newPassword);
    await ada.sees("saved");

    await ada.press("Sign out");
    await ada.page.goBack();
    ada.isAt("/signin");
    await ada.enter("Email, phone or username", email);
    await ada.enter("Password", newPassword);
    ada.isAt("/account/security");
  },
  { javaScriptEnabled: false },
);
