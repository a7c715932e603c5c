// Copies codes, shows times in the reader's zone, and brings in new messages.

const messages = document.getElementById("messages");
let shown = messages.innerHTML;

function localiseTimes() {
  for (const time of messages.querySelectorAll("time")) time.textContent = new Date(time.dateTime).toLocaleTimeString();
}

async function refresh() {
  if (document.hidden) return;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return; // The server is restarting.
  const latest = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("messages");
  if (latest.innerHTML === shown) return;
  shown = latest.innerHTML;
  messages.replaceChildren(...latest.childNodes);
  localiseTimes();
}

messages.addEventListener("click", async ({ target }) => {
  if (!target.dataset.copy) return;
  await navigator.clipboard.writeText(target.dataset.copy);
  target.textContent = "Copied";
});

localiseTimes();
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, 3000);
