import assert from "node:assert/strict";

import { newName, returnTo } from "./harness.js";

export const providerId = "mock";

/** Tells the provider who signs in. */
export function withPerson(start: string, email?: string, sub = newName()): string {
  return `${start}&person=${encodeURIComponent(JSON.stringify({ sub, email, email_verified: email !== undefined }))}`;
}

/** Plays a browser that signs in at the provider, and returns the URL that it comes back to. */
export async function visitProvider(start: string, email?: string, subject?: string): Promise<string> {
  let location = withPerson(start, email, subject);
  while (!location.startsWith(returnTo)) {
    const response = await fetch(location, { redirect: "manual" });
    location = response.headers.get("Location") ?? assert.fail(await response.text());
  }
  return location;
}
