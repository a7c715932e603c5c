import { SelfsameError } from "./errors.js";
import { type Fetch, readBody, type Server } from "./http.js";
import type { Session } from "./session.js";

/**
 * Returns a fetch that sends the session to Selfsame and to `tokenOrigins`. It repeats a refused
 * request at most twice: once after a refresh, and once after `reauthenticate` resolves to true.
 */
export function authenticatedFetch(
  server: Server,
  session: Session,
  tokenOrigins: readonly string[],
  reauthenticate?: () => Promise<boolean>,
): Fetch {
  const home = new URL(server.url).origin;
  const trusted = new Set(server.mode === "token" ? [home, ...tokenOrigins.map(parseOrigin)] : [home]);
  const prompt = reauthenticate && new SharedPrompt(reauthenticate);

  return async (input, init) => {
    const request = new Request(input, init);
    // Passed on by hand, because a clone in Node can lose its link to the signal.
    const signal = init?.signal ?? request.signal;
    if (!trusted.has(new URL(request.url).origin) || request.headers.has("Authorization")) {
      return server.fetch(request, { signal });
    }
    const send = (token: string | undefined): Promise<Response> => {
      const copy = request.clone();
      if (token) {
        copy.headers.set("Authorization", `Bearer ${token}`);
      }
      return server.fetch(copy, server.mode === "cookie" ? { signal, credentials: "include" } : { signal });
    };

    const proofsBefore = prompt?.proofs ?? 0;
    const token = await session.accessToken();
    let response = await send(token);
    let codes = await refusalCodes(response);
    if (token && codes.includes("UNAUTHENTICATED")) {
      const renewed = await session.renew(token);
      if (renewed && sameUser(token, renewed)) {
        discard(response);
        response = await send(renewed);
        codes = await refusalCodes(response);
      }
    }
    if (codes.includes("REAUTHENTICATION_REQUIRED") && (await prompt?.ask(proofsBefore))) {
      const proven = await session.accessToken();
      if (sameUser(token, proven)) {
        discard(response);
        return send(proven);
      }
    }
    return response;
  };
}

/** Asks the person once, however many calls were refused. */
class SharedPrompt {
  proofs = 0;
  #open: Promise<boolean> | undefined;

  constructor(private readonly reauthenticate: () => Promise<boolean>) {}

  async ask(proofsBefore: number): Promise<boolean> {
    if (this.proofs > proofsBefore) {
      return true; // They answered while this call was on its way.
    }
    this.#open ??= this.reauthenticate()
      .then((proven) => {
        this.proofs += Number(proven);
        return proven;
      })
      .finally(() => (this.#open = undefined));
    return this.#open;
  }
}

/** Someone else may have signed in meanwhile, and must not inherit a request. */
function sameUser(first: string | undefined, second: string | undefined): boolean {
  const subject = (token: string | undefined): unknown => {
    const claims = token?.split(".")[1]?.replaceAll("-", "+").replaceAll("_", "/");
    return claims && (JSON.parse(atob(claims)) as { sub?: string }).sub;
  };
  return subject(first) === subject(second);
}

/** The codes with which an answer refuses, whether it is REST's or GraphQL's. Leaves its body unread. */
async function refusalCodes(response: Response): Promise<unknown[]> {
  const isJSON = /^application\/([\w-]+\+)?json\b/i.test(response.headers.get("Content-Type") ?? "");
  const body = isJSON ? await readBody(response.clone()) : undefined;
  if (response.status === 401) {
    // A wrong proof is also 401, and repeating it would count as a second guess.
    return body?.code === "INVALID_CREDENTIALS" ? [] : ["UNAUTHENTICATED"];
  }
  if (Array.isArray(body?.errors)) {
    return (body.errors as ({ extensions?: { code?: unknown } } | null)[]).map((error) => error?.extensions?.code);
  }
  return response.ok ? [] : [body?.code];
}

function discard(response: Response): void {
  response.body?.cancel().catch(() => undefined);
}

function parseOrigin(origin: string): string {
  if (!/^https?:\/\/[^/?#*@]+\/?$/i.test(origin)) {
    const message = "Each of tokenOrigins must be an origin with no path, such as https://api.example.com.";
    throw new SelfsameError("INVALID_INPUT", message, { field: "tokenOrigins" });
  }
  return new URL(origin).origin;
}
