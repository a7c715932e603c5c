import assert from "node:assert/strict";

import { newName, returnTo } from "./harness.js";

export const providerId = "mock";

/** Plays a browser that signs in at the provider, and returns the URL that it comes back to. */
export async function visitProvider(start: string, email?: string, subject = newName()): Promise<string> {
  const person = JSON.stringify({ sub: subject, email, email_verified: email !== undefined });
  let location = `${start}&person=${encodeURIComponent(person)}`;
  while (!location.startsWith(returnTo)) {
    const response = await fetch(location, { redirect: "manual" });
    location = response.headers.get("Location") ?? assert.fail(await response.text());
  }
  return location;
}
