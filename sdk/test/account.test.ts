import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { test } from "node:test";

import { advance, connect, password, pastTokenLifetime, refused, signUp, Wire } from "./harness.js";

await test("a person edits, exports and erases their account", async () => {
  const { client, email } = await signUp();
  assert.equal((await client.updateProfile({ displayName: "Ada", metadata: { theme: "dark" } })).displayName, "Ada");
  assert.deepEqual((await client.whoami()).metadata, { theme: "dark" });
  assert.ok(JSON.stringify(await client.exportAccount()).includes(email));

  assert.ok((await client.anonymizeAccount()).getTime() > 0);

  assert.equal(await client.getAccessToken(), undefined);
  await refused(client.signInWithPassword(email, password), "INVALID_CREDENTIALS");
});

await test("options need no session", async () => {
  const { loginIDKeys, updateLoginIDEnabled } = await connect().getOptions();
  assert.deepEqual([loginIDKeys.includes("fingerprint"), updateLoginIDEnabled], [true, true]);
});

await test("activity outlives the access token, and ends with the session", async () => {
  const { client } = await signUp();
  const connection = new EventEmitter();
  const activity = client.accountActivity({ onListening: () => connection.emit("listening") });

  for (const before of [() => Promise.resolve(), () => advance(pastTokenLifetime)]) {
    const [listening, next] = [once(connection, "listening"), activity.next()];
    await before();
    await listening;
    await client.updateProfile({ displayName: String(Math.random()) });
    const { value } = await next;
    assert.equal(value?.type, "profile.updated");
    assert.ok(value.occurredAt instanceof Date);
  }
  await client.signOut();

  for await (const { type } of activity) {
    assert.match(type, /^session\./);
  }
});

await test("activity needs a session, and stops on a signal", async () => {
  await refused(connect().accountActivity().next(), "UNAUTHENTICATED");
  const { client } = await signUp();
  const stop = new AbortController();

  const { done } = await client.accountActivity({ signal: stop.signal, onListening: stop.abort.bind(stop) }).next();

  assert.equal(done, true);
});

await test("activity is read across any split of its bytes, and after a dropped connection", async () => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  const event = JSON.stringify({ data: { accountActivity: { type: "café", occurredAt: "2030-01-01T00:00:00Z" } } });
  wire.intercept = (request) => {
    const bytes = [...new TextEncoder().encode(`: ping\r\n\r\nevent: next\r\ndata: ${event}\r\n\r\nevent: next\ndata: {"cut`)];
    const body = new ReadableStream<Uint8Array>({
      pull(stream) {
        if (bytes.length > 0) {
          stream.enqueue(Uint8Array.from(bytes.splice(0, 1)));
        } else {
          stream.error(new TypeError("terminated"));
        }
      },
    });
    const type = "text/event-stream";
    return request.headers.get("Accept") === type ? new Response(body, { headers: { "Content-Type": type } }) : undefined;
  };
  const activity = client.accountActivity();

  const types = [(await activity.next()).value?.type, (await activity.next()).value?.type];

  assert.deepEqual(types, ["café", "café"]);
  await activity.return();
});
