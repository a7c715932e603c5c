// The checks of the other scripts can fail.
import assert from "node:assert/strict";

import { audit } from "./audit.js";
import { story } from "./person.js";
import { control } from "./stage.js";

story("the checks notice a page that breaks their rules", async (tester) => {
  await tester.open("/signup");
  await Promise.all([
    tester.page.waitForEvent("console", (message) => message.text().includes("inline style")),
    tester.page.waitForEvent("request", (request) => request.url().startsWith(control)),
    tester.page.evaluate((elsewhere) => {
      document.body.insertAdjacentHTML("beforeend", `<style></style><img src="/assets/icon.svg" width="500" height="30"><img src="${elsewhere}" alt="">`);
      document.querySelector("h1")?.style.setProperty("color", "#222");
    }, `${control}/callback`),
  ]);

  const found = [...(await audit(tester.page, "broken")), ...tester.problems.splice(0)].join("\n");
  for (const problem of [/Content Security Policy/, /another host/, /image-alt/, /dark\) color-contrast/, /phone, dark\) scrolls sideways/]) {
    assert.match(found, problem);
  }
  assert.doesNotMatch(found, /light\) color-contrast/);
});
