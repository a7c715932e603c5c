// What every form gains from a script. Each works without it.

for (const button of document.querySelectorAll("[data-reveal]")) {
  const input = document.getElementById(button.dataset.reveal);
  const reveal = (shown) => {
    input.type = shown ? "text" : "password";
    button.setAttribute("aria-pressed", shown);
  };
  button.hidden = false;
  button.addEventListener("click", () => reveal(input.type === "password"));
  // Browsers remember what a text field sent.
  input.form.addEventListener("submit", () => reveal(false));
}

// The caret would stand before what was typed.
const kept = document.querySelector("input[autofocus]");
if (kept?.selectionEnd === 0) kept.setSelectionRange(kept.value.length, kept.value.length);

// A second click would drop the answer to the first. The page may stay, as
// after a download or a link into an app, so the guard lifts by itself.
const release = () => document.querySelector("form[aria-busy]")?.removeAttribute("aria-busy");
let timer;

document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || event.target.method !== "post") return;
  if (document.querySelector("form[aria-busy]")) return event.preventDefault();
  event.target.setAttribute("aria-busy", "true");
  clearTimeout(timer);
  timer = setTimeout(release, 8000);
});
addEventListener("pageshow", release);
