// The server and its surroundings, as ../../pages_chromium_test.go sets them up.
import assert from "node:assert/strict";

interface Setup {
  url: string;
  control: string;
  provider: string;
  password: string;
  clientId: string;
}

export const { url, control, provider, password, clientId } = JSON.parse(
  process.env.SETUP ?? assert.fail('Run these tests with "make test-pages".'),
) as Setup;

export const newPassword = "walnut-harbour-comet";
export const pastInterval = "5m1s";

/** Where a client sends people to sign in. Nobody redeems the code, so any challenge serves. */
export const authorization = `/authorize?${new URLSearchParams({
  client_id: clientId,
  redirect_uri: `${control}/callback`,
  response_type: "code",
  scope: "openid profile email phone",
  code_challenge: "A".repeat(43),
  code_challenge_method: "S256",
}).toString()}`;

async function ask(path: string): Promise<string> {
  const response = await fetch(control + path, { method: "POST" });
  const text = await response.text();
  assert.ok(response.ok, text);
  return text;
}

/** Moves the server's clock. */
export const advance = (by: string): Promise<string> => ask(`/advance?by=${by}`);

/** What an authenticator app with that key shows next. */
export const appCode = (key: string): Promise<string> => ask(`/code?key=${key.replaceAll(/\s/g, "")}`);

interface Message {
  code: string;
  link: string;
}

export async function inbox(to: string): Promise<Message[]> {
  return (await (await fetch(`${url}/dev/inbox.json?to=${encodeURIComponent(to)}`)).json()) as Message[];
}

export async function lastMessage(to: string): Promise<Message> {
  return (await inbox(to))[0] ?? assert.fail(`nothing was sent to ${to}`);
}
