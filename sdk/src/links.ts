import { SelfsameError } from "./errors.js";

function here(): string {
  return typeof location === "undefined" ? "" : location.href;
}

/** The token of a mailed link, given as the link or as the token itself. By default, this page's. */
export function linkToken(link: string | URL = here()): string {
  const text = String(link);
  const token = /[:#]/.test(text) ? new URLSearchParams(text.split("#")[1]).get("token") : text;
  if (!token) {
    throw new SelfsameError("INVALID_INPUT", "This link has no token. Open the whole link from the mail.", { field: "token" });
  }
  return token;
}

/** The one-time code that a browser brought back from a provider. By default, to this page. */
export function providerCode(url: string | URL = here()): string {
  const query = new URLSearchParams(/\?([^#]*)/.exec(String(url))?.[1]);
  const code = query.get("code");
  if (query.has("error")) {
    // Anyone can write a URL, so its text stays out of a message that will be shown.
    throw new SelfsameError("PROVIDER_ERROR", "Signing in with the provider failed or was cancelled.", { cause: query.get("error") });
  }
  if (!code) {
    throw new SelfsameError("INVALID_INPUT", "This URL has no code from a provider.", { field: "code" });
  }
  return code;
}
