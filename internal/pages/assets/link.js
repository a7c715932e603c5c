// Moves a mailed link's token from the fragment, which no server sees, into the form that spends it.

function read() {
  const form = document.getElementById("spend");
  if (!form) return location.hash && location.replace(location.pathname + location.hash);
  // The entry's state survives a reload, and does not show in the address bar.
  const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? history.state?.token ?? "";
  history.replaceState({ token }, "", location.pathname);
  form.elements.token.value = token;
  form.hidden = !token;
  document.getElementById("incomplete").hidden = Boolean(token);
}

// A link pasted into this same tab changes only the fragment, and loads nothing.
addEventListener("hashchange", read);
read();
