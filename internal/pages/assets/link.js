// Spends a mailed link, but only at the press of a button: mail scanners open links too.

import { advance, ask, post, show } from "./flow.js";

const start = document.getElementById("start");

function begin() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  history.replaceState(null, "", location.pathname + location.search);
  document.getElementById("problem").textContent = "";
  if (!token) return show("incomplete");
  start.querySelector("button").disabled = false;
  const { flow, spend, done } = start.dataset;
  ask("start", async () => {
    if (flow) return advance(flow, await post(spend, { token, mode: "cookie" }));
    await post(spend, { token });
    show(done);
  });
}

// A link pasted into this same tab changes only the fragment, and loads nothing.
addEventListener("hashchange", begin);
begin();
