// These tests are run by internal/e2e/sdk_test.go, which gives each file a real server of its own.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";

import { type ErrorCode, type Fetch, Selfsame, SelfsameError, type SelfsameOptions, type SignInFlow } from "@selfsame/sdk";

export function variable(name: string): string {
  return process.env[name] ?? assert.fail(`${name} is not set. Run these tests with "make test-all".`);
}

export const url = variable("SDK_TEST_URL");
export const password = "plum-kettle-orbit";
export const returnTo = `${url}/back`;
export const pastInterval = "5m1s";
export const pastTokenLifetime = "11m";

/** Moves the server's clock. */
export async function advance(by: string): Promise<void> {
  const response = await fetch(`${variable("SDK_TEST_CONTROL")}/advance?by=${by}`, { method: "POST" });
  assert.ok(response.ok, await response.text());
}

interface Message {
  code: string;
  link: string;
  token: string;
}

export async function inbox(to: string): Promise<Message[]> {
  return (await (await fetch(`${url}/dev/inbox.json?to=${encodeURIComponent(to)}`)).json()) as Message[];
}

export async function lastMessage(to: string): Promise<Message> {
  return (await inbox(to))[0] ?? assert.fail(`nothing was sent to ${to}`);
}

export type Settings = Partial<SelfsameOptions>;

export const connect = (settings: Settings = {}): Selfsame => new Selfsame({ url, ...settings });
export const newName = (): string => `ada${randomUUID().slice(0, 8)}`;
export const newEmail = (): string => `${newName()}@example.com`;
export const givePassword = (flow: SignInFlow): Promise<SignInFlow> => flow.verify("password", { password });

/** Makes an account with a password, and returns its signed-in client. */
export async function signUp(settings: Settings = {}): Promise<{ client: Selfsame; email: string }> {
  const [client, email] = [connect(settings), newEmail()];
  const flow = await client.signUp(email);
  await flow.verifyEmail((await lastMessage(email)).code);
  await flow.create({ methods: [{ type: "password", password }] });
  return { client, email };
}

/** Demands a refusal, and returns it. */
export async function refused(call: Promise<unknown>, code: ErrorCode, message?: string): Promise<SelfsameError> {
  const error = await call.then(() => assert.fail(`expected ${code}, but the call succeeded`), (thrown: unknown) => thrown);
  assert.ok(error instanceof SelfsameError, String(error));
  assert.equal(error.code, code, error.message);
  assert.equal(error.message, message ?? error.message);
  return error;
}

/** Serves on loopback until the test ends, and returns the origin. */
export async function serve(t: TestContext, listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  t.after(() => {
    server.close().closeAllConnections();
  });
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The network between a client and the server: it counts requests, and can answer in the server's place. */
export class Wire {
  readonly requests: Request[] = [];
  intercept: (request: Request) => Response | undefined | Promise<Response | undefined> = () => undefined;

  readonly fetch: Fetch = async (input, init) => {
    const request = new Request(input, init);
    this.requests.push(request);
    return (await this.intercept(request)) ?? fetch(request);
  };

  count(path: string): number {
    return this.requests.filter((request) => request.url.endsWith(path)).length;
  }
}
