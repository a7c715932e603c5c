import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, delimiter, join } from "node:path";
import type { TestContext } from "node:test";

import type { Selfsame } from "@selfsame/sdk";
import { chromium, type Page } from "playwright-core";

import { password, serve, signUp, url } from "./harness.js";

/** The page's own client, for the functions that run in it. */
declare const selfsame: Selfsame;

const html = `<!doctype html><script type="module">
  import { Selfsame } from "/index.js";
  window.selfsame = new Selfsame({ url: "${url}", mode: location.pathname === "/cookie" ? "cookie" : "token" });
</script>`;

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync) ??
  assert.fail("Put chromium on the PATH, or a browser's path in CHROMIUM.");

/** Serves the packed SDK from an origin of its own, and returns a function that opens a tab there. */
export async function startBrowser(t: TestContext): Promise<(path: string) => Promise<Page>> {
  const origin = await serve(t, ({ url: path = "" }, response) => {
    if (path.endsWith(".js")) {
      const folder = path.startsWith("/generated/") ? "generated/" : "";
      void readFile(new URL(folder + basename(path), import.meta.resolve("@selfsame/sdk"))).then((script) =>
        response.writeHead(200, { "Content-Type": "text/javascript" }).end(script),
      );
    } else {
      response.writeHead(200, { "Content-Type": "text/html" }).end(html);
    }
  });
  const browser = await chromium.launch({
    executablePath,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"],
  });
  t.after(() => browser.close());
  const context = await browser.newContext();
  return async (path) => {
    const page = await context.newPage();
    await page.goto(origin.replace("127.0.0.1", "localhost") + path);
    return page;
  };
}

/** Signs a new person in, and returns their address. */
export async function signIn(page: Page): Promise<string> {
  const { email } = await signUp();
  await page.evaluate(async (person) => (await selfsame.signInWithPassword(person.email, person.password)).status, { email, password });
  return email;
}
