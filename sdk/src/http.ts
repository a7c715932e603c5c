import { SelfsameError } from "./errors.js";

export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

/** A problem document or a GraphQL result. */
export interface Body {
  code?: unknown;
  detail?: string;
  field?: string;
  data?: unknown;
  errors?: { message: string; extensions?: { code?: string; field?: string; retryAfter?: number } }[];
}

interface PostOptions {
  through?: Fetch;
  headers?: Record<string, string>;
  signal?: AbortSignal | undefined;
}

/** One Selfsame deployment, and how to reach it. */
export class Server {
  readonly url: string;

  constructor(
    url: string,
    readonly mode: "token" | "cookie",
    readonly fetch: Fetch,
  ) {
    if (!/^https?:\/\/[^/?#]+[^?#]*$/i.test(url)) {
      throw new SelfsameError("INVALID_INPUT", "url must be Selfsame's publicUrl, such as https://id.example.com.", { field: "url" });
    }
    this.url = new URL(url).href.replace(/\/+$/, "");
  }

  /** Posts JSON, and throws unless the status is a success. */
  async post(path: string, body: object, { through = this.fetch, headers, signal }: PostOptions = {}): Promise<Response> {
    const init: RequestInit = {
      method: "POST",
      headers: { "Content-Type": "application/json", Accept: "application/json", ...headers },
      body: JSON.stringify(body),
      // A cookie left by a hosted page must not stand in for a missing token.
      credentials: this.mode === "cookie" ? "include" : "omit",
      signal: signal ?? null,
    };
    let response: Response;
    try {
      response = await through(this.url + path, init);
    } catch (cause) {
      // The application's own errors, as from its re-authentication callback, pass unchanged.
      throw cause instanceof TypeError || (cause instanceof DOMException && cause.name === "TimeoutError") ? unreachable(cause) : cause;
    }
    if (!response.ok) {
      throw refusal(response, await readBody(response));
    }
    return response;
  }

  /** Posts JSON, and returns the JSON that comes back. */
  async call(path: string, body: object, options?: PostOptions): Promise<Body> {
    const answer = await readBody(await this.post(path, body, options));
    if (!answer) {
      throw badResponse();
    }
    return answer;
  }
}

export function unreachable(cause: unknown): SelfsameError {
  return new SelfsameError("NETWORK_ERROR", "The account service cannot be reached.", { cause });
}

export function badResponse(status?: number): SelfsameError {
  return new SelfsameError("BAD_RESPONSE", "The answer did not come from Selfsame. Check the url.", { status });
}

/** Returns nothing where the body is not a JSON object. */
export async function readBody(response: Response): Promise<Body | undefined> {
  const text = await response.text().catch((cause: unknown) => {
    throw cause instanceof DOMException && cause.name === "AbortError" ? cause : unreachable(cause);
  });
  return parseBody(text);
}

export function parseBody(text: string): Body | undefined {
  try {
    const body: unknown = JSON.parse(text);
    return typeof body === "object" && body !== null ? body : undefined;
  } catch {
    return undefined;
  }
}

/** Returns the data of a GraphQL result, or throws its first error. */
export function dataOf(result: Body | undefined): unknown {
  const error = graphqlError(result);
  if (error || !result?.data) {
    throw error ?? badResponse();
  }
  return result.data;
}

function graphqlError(result: Body | undefined): SelfsameError | undefined {
  const first = result?.errors?.[0];
  return first && new SelfsameError(first.extensions?.code ?? "INVALID_INPUT", first.message, first.extensions);
}

function refusal(response: Response, body: Body | undefined): SelfsameError {
  const details = { status: response.status, retryAfter: Number(response.headers.get("Retry-After")) || undefined };
  if (typeof body?.code === "string" && body.detail) {
    return new SelfsameError(body.code, body.detail, { ...details, field: body.field });
  }
  // A proxy in front of a node that is down answers in its own words.
  if (response.status >= 500) {
    return new SelfsameError("UNAVAILABLE", "The account service is unavailable. Try again in a moment.", details);
  }
  return graphqlError(body) ?? badResponse(response.status);
}
