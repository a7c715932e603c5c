import assert from "node:assert/strict";
import { test } from "node:test";

import { type Fetch, memoryStorage, type SignInFlow } from "@selfsame/sdk";

import { advance, connect, givePassword, newName, password, pastInterval, pastTokenLifetime, refused, signUp, Wire } from "./harness.js";

const refresh = "/api/session/refresh";
const isRefresh = (request: Request): boolean => request.url.endsWith(refresh);

await test("many callers in two tabs refresh once", async () => {
  const wire = new Wire();
  const settings = { storage: memoryStorage(), fetch: wire.fetch };
  const tabs = [(await signUp(settings)).client, connect(settings)];
  await advance(pastTokenLifetime);

  const users = await Promise.all(tabs.flatMap((tab) => Array.from({ length: 10 }, () => tab.whoami())));

  assert.equal(new Set(users.map(({ id }) => id)).size, 1);
  assert.equal(wire.count(refresh), 1);
});

await test("a token is renewed shortly before it expires, and serves on if that fails", async (t) => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  const first = await client.getAccessToken();
  const almostExpired = Date.now() + 580_000;
  t.mock.method(Date, "now", () => almostExpired);

  wire.intercept = () => new Response("", { status: 503 });
  assert.equal(await client.getAccessToken(), first);
  wire.intercept = () => undefined;

  assert.notEqual(await client.getAccessToken(), first);
  assert.equal(await client.isSignedIn(), true);
});

await test("an outage signs nobody out", async () => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  await advance(pastTokenLifetime);
  const outages: [string, () => Promise<Response>][] = [
    ["UNAVAILABLE", () => Promise.resolve(new Response("<h1>No upstream</h1>", { status: 503 }))],
    ["BAD_RESPONSE", () => Promise.resolve(new Response("<h1>Log in to this network</h1>", { status: 401 }))],
    ["NETWORK_ERROR", () => Promise.reject(new TypeError("fetch failed"))],
  ];

  for (const [code, answer] of outages) {
    wire.intercept = (request) => (isRefresh(request) ? answer() : undefined);
    await refused(client.whoami(), code);
  }

  wire.intercept = () => undefined;
  assert.equal(await client.isSignedIn(), true);
});

await test("a refresh whose answer is lost is repeated at once", async () => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  await advance(pastTokenLifetime);
  wire.intercept = async (request) => {
    if (isRefresh(request) && wire.count(refresh) === 1) {
      await fetch(request);
      throw new TypeError("fetch failed");
    }
    return undefined;
  };

  assert.equal(await client.isSignedIn(), true);
  assert.equal(wire.count(refresh), 2);
});

await test("a sign-out during a refresh stands", async () => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  await advance(pastTokenLifetime);
  wire.intercept = async (request) => {
    const response = await fetch(request);
    if (isRefresh(request)) {
      await client.signOut();
    }
    return response;
  };

  await refused(client.whoami(), "UNAUTHENTICATED");

  assert.equal(await client.getAccessToken(), undefined);
});

await test("a session that was ended elsewhere is dropped and announced", async () => {
  const { client, email } = await signUp();
  const heard: (string | null)[] = [];
  const other = connect();
  other.onSessionChange((userId) => heard.push(userId));
  await other.signInWithPassword(email, password);

  const { id } = await client.changePassword("quince-ladder-tundra", password);

  await refused(other.whoami(), "UNAUTHENTICATED");
  assert.deepEqual([heard, await other.getAccessToken()], [[id, null], undefined]);
});

await test("refused calls share one re-authentication, and its tokens can be refreshed", async () => {
  let prompts = 0;
  const { client } = await signUp({ onReauthenticationRequired: (flow) => (prompts++, givePassword(flow)) });
  await advance(pastInterval);

  await Promise.all([1, 2, 3].map(() => client.addLoginID({ username: newName() })));

  await advance(pastTokenLifetime);
  assert.deepEqual([prompts, (await client.listIdentities()).length], [1, 4]);
});

await test("the refusal stands when the person declines, or the retry is refused too", async () => {
  let prompts = 0;
  let answer = (flow: SignInFlow): Promise<unknown> => Promise.resolve(flow);
  const { client } = await signUp({ onReauthenticationRequired: (flow) => (prompts++, answer(flow)) });
  await advance(pastInterval);

  await refused(client.exportAccount(), "REAUTHENTICATION_REQUIRED");
  answer = (flow) => flow.verify("password", { password: "a wrong password" });
  await refused(client.exportAccount(), "INVALID_CREDENTIALS");
  answer = (flow) => givePassword(flow).then(() => advance(pastInterval));
  await refused(client.exportAccount(), "REAUTHENTICATION_REQUIRED");

  assert.equal(prompts, 3);
});

await test("a refused call is not repeated for someone else", async () => {
  const { email: other } = await signUp();
  const { client } = await signUp({ onReauthenticationRequired: (): Promise<unknown> => client.signInWithPassword(other, password) });
  await advance(pastInterval);

  await refused(client.anonymizeAccount(), "REAUTHENTICATION_REQUIRED");

  assert.equal((await client.getProfile()).email, other);
});

/** Keeps cookies as a browser does for a page of another origin. */
function withCookies(): Fetch {
  const jar = new Map<string, string>();
  return async (input, init) => {
    const request = new Request(input, init);
    assert.deepEqual([request.credentials, request.headers.get("Authorization")], ["include", null]);
    request.headers.set("Cookie", [...jar.values()].join("; "));
    const response = await fetch(request);
    for (const cookie of response.headers.getSetCookie()) {
      jar.set(cookie.replace(/=.*/, ""), cookie.replace(/;.*/, ""));
    }
    return response;
  };
}

await test("cookie mode signs up, re-authenticates and signs out with nothing stored", async () => {
  const storage = { ...memoryStorage(), setItem: () => assert.fail("something was stored") };
  const { client } = await signUp({ mode: "cookie", storage, fetch: withCookies(), onReauthenticationRequired: givePassword });
  await advance(pastTokenLifetime);

  await client.addLoginID({ username: newName() });
  await client.signOut();

  assert.equal(await client.isSignedIn(), false);
});
