import { hasCode, isTransient, SelfsameError } from "./errors.js";
import { authenticatedFetch } from "./fetch.js";
import { accept, type Answer, type FlowContext, ReauthenticationFlow, RecoveryFlow, SignInFlow, SignUpFlow } from "./flows.js";
import { CheckSession, GetOptions, type GetOptionsQuery } from "./generated/operations.js";
import { dataOf, type Fetch, Server } from "./http.js";
import { awaitAutofill, getCredential, type PasskeyOptions } from "./keys.js";
import { linkToken, providerCode } from "./links.js";
import type { JSONObject, Method } from "./methods.js";
import type { Operation } from "./operation.js";
import { Session, type SessionListener } from "./session.js";
import { type KeyValueStorage, memoryStorage, pageStorage, Slot } from "./storage.js";

export interface SelfsameOptions {
  /** The server's `publicUrl`. */
  url: string;
  /** Whether the session is a pair of tokens, as by default, or an HttpOnly cookie. */
  mode?: "token" | "cookie";
  /** A first-party client. It becomes the tokens' audience. */
  clientId?: string;
  /** Where tokens are kept. By default `localStorage` in a page, and memory elsewhere. */
  storage?: KeyValueStorage;
  /** Where a flow waits during a visit to a provider. By default `sessionStorage` in a page, and `storage` elsewhere. */
  redirectStorage?: KeyValueStorage;
  /** The origins, beside Selfsame's, to which `fetch` sends the access token. */
  tokenOrigins?: readonly string[];
  /** Finish `flow` here, and the refused call is repeated once. Leave it pending, and the refusal stands. */
  onReauthenticationRequired?: (flow: SignInFlow) => unknown;
  /** Replaces the global `fetch`. */
  fetch?: Fetch;
}

export interface FlowOptions {
  /** An allowed URL. A mailed link remembers it, and the completed flow repeats it. */
  returnTo?: string;
}

export interface SignInOptions extends FlowOptions {
  realm?: string;
  /** Also prepares this method. */
  method?: Method;
}

/** What a deployment offers. */
export type Options = GetOptionsQuery["options"];

/** The half of the client that gets a session, keeps it and makes calls with it. */
export class Auth {
  /** A `fetch` that adds the session, refreshes it and re-authenticates. It needs no binding. */
  readonly fetch: Fetch;
  /** The account API, for a GraphQL client. */
  readonly graphqlUrl: string;

  protected readonly context: FlowContext;
  readonly #clientId: string | undefined;
  #returned: { code: string; flow: Promise<SignInFlow> } | undefined;

  constructor(options: SelfsameOptions) {
    const { fetch: send, onReauthenticationRequired: ask } = options;
    // Called bare, because a browser's own fetch refuses any other `this`.
    const server = new Server(options.url, options.mode ?? "token", (input, init) => (send ?? fetch)(input, init));
    const storage = options.storage ?? pageStorage("localStorage") ?? memoryStorage();
    const prefix = `selfsame:${options.clientId ?? "selfsame"}@${server.url}`;
    const session = new Session(server, storage, prefix);
    const redirectStorage = options.redirectStorage ?? pageStorage("sessionStorage") ?? storage;

    this.context = { server, session, redirect: new Slot(redirectStorage, `${prefix}:redirect`) };
    this.#clientId = options.clientId;
    this.graphqlUrl = `${server.url}/graphql`;
    this.fetch = authenticatedFetch(server, session, options.tokenOrigins ?? [], ask && (async () => {
      const flow = await this.reauthenticate();
      // Counted, since the callback may finish a flow of its own in place of this one.
      const before = session.completions;
      await ask(flow);
      return session.completions > before;
    }));
  }

  /** Begins a sign-up, and mails a code. */
  async signUp(email: string, options: FlowOptions = {}): Promise<SignUpFlow> {
    return new SignUpFlow(this.context, await this.#begin("signup/identify", { ...options, email }));
  }

  /** Begins a sign-in. Passkeys, providers, custom tokens and DIDs need no identifier. */
  async signIn(identifier?: string, options: SignInOptions = {}): Promise<SignInFlow> {
    return new SignInFlow(this.context, await this.#begin("signin/identify", { ...options, identifier }));
  }

  /** Begins a sign-in and tries a password. The flow may still wait for a second step. */
  async signInWithPassword(identifier: string, password: string, options: Omit<SignInOptions, "method"> = {}): Promise<SignInFlow> {
    return (await this.signIn(identifier, options)).verify("password", { password });
  }

  /** Signs in with a passkey, with no identifier typed. */
  async signInWithPasskey({ autofill, signal, ...options }: PasskeyOptions & FlowOptions = {}): Promise<SignInFlow> {
    // A page can wait in autofill for longer than a flow lasts.
    for (;;) {
      const flow = await this.signIn(undefined, { ...options, method: "webauthn" });
      const credential = await (autofill ? awaitAutofill(flow.challenge, signal) : getCredential(flow.challenge, signal && { signal }));
      if (credential) {
        return flow.verify("webauthn", { credential });
      }
    }
  }

  /** Signs in or up with a JWT from the operator's own back end. */
  async signInWithCustomToken(token: string): Promise<SignInFlow> {
    return (await this.signIn()).verify("custom-token", { token });
  }

  /** Spends a magic link. Call it from a button, or a mail scanner that runs scripts will spend it first. */
  async signInWithLink(link?: string | URL): Promise<SignInFlow> {
    return new SignInFlow(this.context, await this.#begin("signin/verify/magic-link", { token: linkToken(link) }));
  }

  /** Returns where to send the browser. Call `finishProviderSignIn` on the page `returnTo`. */
  async signInWithProvider(providerId: string, returnTo: string): Promise<string> {
    return (await this.signIn()).redirect(providerId, returnTo);
  }

  /** Goes on with the sign-in or re-authentication that left for a provider. */
  async finishProviderSignIn(url?: string | URL): Promise<SignInFlow> {
    const code = providerCode(url);
    // The code works once, and a framework may run a page's set-up twice.
    if (this.#returned?.code !== code) {
      this.#returned = { code, flow: this.#resume(code) };
    }
    return this.#returned.flow;
  }

  /** Begins to prove again who holds this session. */
  async reauthenticate(method?: Method): Promise<SignInFlow> {
    const body = { method, browserToken: await this.context.session.browserToken() };
    const reply = await this.context.server.call("/api/signin/reauthenticate", body, { through: this.fetch });
    return new ReauthenticationFlow(this.context, await accept(this.context, reply));
  }

  /** Begins a recovery, and mails a code and a link. */
  async recover(identifier: string, options: Omit<SignInOptions, "method"> = {}): Promise<RecoveryFlow> {
    return new RecoveryFlow(this.context, await this.#begin("recovery/identify", { ...options, identifier }));
  }

  /** Spends a recovery link. */
  async recoverWithLink(link?: string | URL): Promise<RecoveryFlow> {
    return new RecoveryFlow(this.context, await this.#begin("recovery/verify", { token: linkToken(link) }));
  }

  /** Spends the activation link of an account that an operator made. */
  async activate(link?: string | URL): Promise<SignUpFlow> {
    return new SignUpFlow(this.context, await this.#begin("signup/activate", { token: linkToken(link) }));
  }

  /** Spends the link that an account's old address was sent. It signs nobody in. */
  async undoEmailChange(link?: string | URL): Promise<void> {
    await this.context.server.post("/api/recovery/undo", { token: linkToken(link) });
  }

  /** Ends the session. Tokens are dropped even where this throws because the server cannot be told. */
  signOut(): Promise<void> {
    return this.context.session.signOut();
  }

  /** Asks the server whether there is a live session. */
  async isSignedIn(): Promise<boolean> {
    try {
      await this.graphql(CheckSession);
      return true;
    } catch (error) {
      if (hasCode(error, "UNAUTHENTICATED")) {
        return false;
      }
      throw error;
    }
  }

  /** A fresh access token, where `fetch` cannot carry it. Undefined when signed out, and in cookie mode. */
  getAccessToken(): Promise<string | undefined> {
    return this.context.session.accessToken();
  }

  /** Calls `listener` when a flow completes or the session ends. Returns the function that stops it. */
  onSessionChange(listener: SessionListener): () => void {
    return this.context.session.listen(listener);
  }

  /** What this deployment offers. Needs no session. */
  async getOptions(): Promise<Options> {
    return (await this.graphql(GetOptions)).options;
  }

  /** Runs a query or mutation of the account API. Returns its `data`, or throws its first error. */
  async graphql<Data = JSONObject, Variables = JSONObject>(query: Operation<Data, Variables>, variables?: NoInfer<Variables>): Promise<Data> {
    return dataOf(await this.context.server.call("/graphql", { query, variables }, { through: this.fetch })) as Data;
  }

  async #begin(route: string, body: object): Promise<Answer> {
    const { server, session } = this.context;
    const handover = { mode: server.mode, clientId: this.#clientId, browserToken: await session.browserToken() };
    return accept(this.context, await server.call(`/api/${route}`, { ...body, ...handover }));
  }

  async #resume(code: string): Promise<SignInFlow> {
    const waiting = await this.context.redirect.read();
    if (!waiting) {
      throw new SelfsameError("FLOW_EXPIRED", "No sign-in was begun in this tab. Start again.");
    }
    try {
      // It may be a plain sign-in, which loses nothing by being taken for a re-authentication.
      const flow = await new ReauthenticationFlow(this.context, waiting).verify("oauth", { code });
      await this.context.redirect.clear();
      return flow;
    } catch (error) {
      if (isTransient(error)) {
        this.#returned = undefined;
      }
      throw error;
    }
  }
}
