// Passkeys and security keys. A button's data-key is the "do" that its form is sent with.

const problem = document.getElementById("key-problem");
// The server forgets a challenge after ten minutes.
const autofillLifetime = 8 * 60 * 1000;

class Refusal extends Error {}

// Browsers' own JSON helpers are recent, and password managers' credentials lack them.
const toBytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const toText = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

function decode(options) {
  options.challenge = toBytes(options.challenge);
  for (const named of [options.user ?? [], options.allowCredentials ?? [], options.excludeCredentials ?? []].flat()) named.id = toBytes(named.id);
  return options;
}

function encode(credential) {
  const response = { transports: credential.response.getTransports?.() };
  for (const name of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
    if (credential.response[name]) response[name] = toText(credential.response[name]);
  }
  const { id, rawId, type } = credential;
  return JSON.stringify({ id, rawId: toText(rawId), type, response, clientExtensionResults: credential.getClientExtensionResults() });
}

async function fetchOptions(form, signal) {
  const name = form.elements.namedItem("name")?.value ?? "";
  const request = { method: "POST", body: new URLSearchParams({ do: "key-options", name }), signal };
  const response = await fetch(form.action, request).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (!response?.ok || !answer) throw new Refusal(answer?.detail ?? problem.dataset.offline);
  return answer;
}

// Sends a copy of the form, so that neither its checks nor a half-typed password go along.
function send(source, fields) {
  const form = Object.assign(document.createElement("form"), { method: "post", action: source.action, hidden: true });
  const { password, ...typed } = Object.fromEntries(new FormData(source));
  for (const [name, value] of Object.entries({ ...typed, ...fields })) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(form);
  form.submit();
}

let pending;

// A browser allows one request at a time, so each ends the one before.
async function ask(button, mediation) {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  const { publicKey, flow = "" } = await fetchOptions(button.form, signal);
  const request = { publicKey: decode(publicKey), mediation, signal };
  const credential = await (publicKey.user ? navigator.credentials.create(request) : navigator.credentials.get(request));
  send(button.form, { do: button.dataset.key, flow, credential: encode(credential) });
}

let renewal;
let prompting = false;

async function offerAutofill(button) {
  if (!document.querySelector("[autocomplete~=webauthn]") || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
  if (prompting) return;
  clearTimeout(renewal);
  renewal = setTimeout(offerAutofill, autofillLifetime, button);
  // Nobody has asked for anything yet, so a failure is not worth a word.
  await ask(button, "conditional").catch(() => {});
}

async function prompt(button) {
  if (prompting) return;
  prompting = true;
  problem.textContent = "";
  try {
    await ask(button);
    prompting = false;
  } catch (error) {
    prompting = false;
    problem.textContent = error instanceof Refusal ? error.message : problem.dataset.failed;
    offerAutofill(button);
  }
}

if (window.PublicKeyCredential) {
  for (const element of document.querySelectorAll("[data-key], [data-with-keys]")) element.hidden = false;
  for (const element of document.querySelectorAll("[data-without-keys]")) element.hidden = true;
  for (const button of document.querySelectorAll("[data-key]")) {
    button.addEventListener("click", () => prompt(button));
    // In a form that has no other button, Enter means this one.
    if (button.form.matches("[data-with-keys]")) {
      button.form.addEventListener("submit", (event) => {
        event.preventDefault();
        prompt(button);
      });
    }
    offerAutofill(button);
  }
}
