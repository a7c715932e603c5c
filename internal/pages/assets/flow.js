// Takes a sign-in, recovery or activation flow through the steps in steps.html.

const api = new URL("../api/", import.meta.url);
const element = (id) => document.getElementById(id);

class Problem extends Error {
  constructor({ code, detail }) {
    super(detail ?? "Something went wrong. Try again in a moment.");
    this.code = code;
  }
}

export async function post(route, body) {
  let response;
  try {
    response = await fetch(new URL(route, api), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
  } catch {
    throw new Problem({ detail: "The server cannot be reached. Check your connection and try again." });
  }
  if (response.status === 204) return null;
  const answer = await response.json().catch(() => null);
  if (!response.ok || !answer) throw new Problem(answer ?? {});
  return answer;
}

export function show(id) {
  const step = element(id);
  for (const other of step.parentElement.querySelectorAll("form, section")) other.hidden = other !== step;
  (step.querySelector("input") ?? step.querySelector("h1")).focus();
}

// Runs action with the form's buttons off, so that a double click spends nothing twice.
async function attempt(form, action) {
  const buttons = form.querySelectorAll("button");
  for (const button of buttons) button.disabled = true;
  element("problem").textContent = element("status").textContent = "";
  try {
    await action();
  } catch (problem) {
    if (problem.code === "FLOW_EXPIRED") return show("expired");
    element("problem").textContent = problem.message;
    form.querySelector("input")?.select();
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

export function ask(id, submit) {
  const form = element(id);
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(form, () => submit(Object.fromEntries(new FormData(form))));
  };
  show(id);
}

// Where a new password goes, by what the flow waits for.
const passwordRoutes = { create: "signup/create", reset: "recovery/reset", "set-password": "signin/set-password" };

// Shows whatever the answer asks for next. kind is "signin" or "recovery".
export async function advance(kind, answer) {
  if (answer.status === "complete") return finish(answer);
  if (Object.hasOwn(passwordRoutes, answer.next)) return askPassword(kind, answer);
  const method = answer.next === "verify" && answer.methods?.find((name) => name.endsWith("otp"));
  return method ? askCode(kind, method, answer.flow) : show("unsupported");
}

function finish({ returnTo }) {
  show("done");
  // The server has checked returnTo against its list.
  if (returnTo) location.replace(returnTo);
}

async function askCode(kind, method, flow) {
  const form = element("code");
  const prepare = async () => {
    ({ flow } = await post(`${kind}/prepare/${method}`, { flow }));
  };
  for (const hint of form.querySelectorAll("[data-method]")) hint.hidden = hint.dataset.method !== method;
  element("resend").hidden = method === "totp";
  element("resend").onclick = () =>
    attempt(form, async () => {
      await prepare();
      element("status").textContent = element("status").dataset.resent;
    });
  // The link is spent by now, so a failed send must leave this form to try again from.
  ask("code", async ({ code }) => advance(kind, await post(`${kind}/verify/${method}`, { flow, code: code.trim() })));
  await attempt(form, prepare);
}

function askPassword(kind, { flow, next }) {
  element("reveal").onchange = ({ target }) => {
    element("password-input").type = target.checked ? "text" : "password";
  };
  ask("password", async ({ password }) => {
    const body = next === "set-password" ? { flow, password } : { flow, methods: [{ type: "password", password }] };
    const answer = await post(passwordRoutes[next], body);
    element("saved").hidden = false;
    await advance(kind, answer);
  });
}
