import { hasCode, isTransient } from "./errors.js";
import { badResponse, type Server } from "./http.js";
import { withLock } from "./lock.js";
import { type KeyValueStorage, Slot } from "./storage.js";

/** What the complete shape hands over. In cookie mode it holds no tokens. */
export interface Grant {
  user: { id: string };
  accessToken?: string;
  refreshToken?: string;
  expiresIn?: number;
  browserToken?: string;
}

interface Tokens {
  userId: string;
  accessToken: string;
  refreshToken: string;
  /** By this machine's clock, like `expiresAt`, so that a wrong clock does no harm. */
  renewAt: number;
  expiresAt: number;
}

/** Gets the id of whoever is now signed in, or null. */
export type SessionListener = (userId: string | null) => void;

const renewalMargin = 30_000;
/** Leaves time for a second try within the server's default grace of ten seconds. */
const firstRefreshTimeout = 6_000;
const lastRefreshTimeout = 30_000;

/** Keeps the tokens, and renews them. Storage is read on every use, since another tab may have written it. */
export class Session {
  /** How many flows have completed here. */
  completions = 0;

  readonly #server: Server;
  readonly #tokens: Slot<Tokens>;
  readonly #browser: Slot<{ token: string }>;
  readonly #listeners = new Set<SessionListener>();
  readonly #renewals = new Map<string, Promise<string | undefined>>();

  constructor(server: Server, storage: KeyValueStorage, prefix: string) {
    this.#server = server;
    this.#tokens = new Slot(storage, `${prefix}:session`);
    this.#browser = new Slot(storage, `${prefix}:browser`);
  }

  async browserToken(): Promise<string | undefined> {
    return (await this.#browser.read())?.token;
  }

  /** Takes over the session that a flow completed with. */
  async begin(grant: Grant): Promise<void> {
    if (this.#server.mode === "token") {
      await this.#keep(grant);
    }
    this.completions++;
    this.#announce(grant.user.id);
  }

  /** Returns a token that is not about to expire, or nothing where there is none. */
  async accessToken(): Promise<string | undefined> {
    const tokens = await this.#read();
    if (!tokens || Date.now() < tokens.renewAt) {
      return tokens?.accessToken;
    }
    try {
      return await this.renew(tokens.accessToken);
    } catch (error) {
      if (isTransient(error) && Date.now() < tokens.expiresAt) {
        return tokens.accessToken;
      }
      throw error;
    }
  }

  /** Returns the successor of a token, or nothing once its session has ended. */
  renew(stale: string): Promise<string | undefined> {
    let renewal = this.#renewals.get(stale);
    if (!renewal) {
      renewal = this.#renewInTurn(stale).finally(() => this.#renewals.delete(stale));
      this.#renewals.set(stale, renewal);
    }
    return renewal;
  }

  /** Gets a token that was signed after this call began. */
  async renewNow(): Promise<void> {
    // A refresh that is under way, here or in another tab, may bring a token from before. Its successor cannot be.
    for (let round = 0; round < 2; round++) {
      const tokens = await this.#read();
      if (tokens) {
        await this.renew(tokens.accessToken);
      }
    }
  }

  /** Runs `work` while no tab refreshes. */
  async betweenRefreshes<Result>(work: () => Promise<Result>): Promise<Result> {
    const tokens = await this.#read();
    return tokens ? withLock(this.#lockName(tokens), work) : work();
  }

  async signOut(): Promise<void> {
    const tokens = await this.#read();
    if (this.#server.mode === "cookie") {
      await this.#server.post("/api/session/signout", {});
    }
    // Forget first: someone who leaves a shared computer must be signed out of it even when offline.
    await this.forget();
    if (tokens) {
      await this.#server.post("/api/session/signout", {}, { headers: { Authorization: `Bearer ${tokens.accessToken}` } });
    }
  }

  /** Drops the tokens. The browser token stays, and keeps this browser known. */
  async forget(): Promise<void> {
    await this.#tokens.clear();
    this.#announce(null);
  }

  listen(listener: SessionListener): () => void {
    const userOf = (stored: string | null): string | null => (stored ? (JSON.parse(stored) as Tokens).userId : null);
    const fromOtherTab = ({ key, oldValue, newValue }: StorageEvent): void => {
      if (key === this.#tokens.key && userOf(oldValue) !== userOf(newValue)) {
        listener(userOf(newValue));
      }
    };
    const page = typeof document === "undefined" ? undefined : window;
    this.#listeners.add(listener);
    page?.addEventListener("storage", fromOtherTab);
    return () => {
      this.#listeners.delete(listener);
      page?.removeEventListener("storage", fromOtherTab);
    };
  }

  #lockName({ userId }: Tokens): string {
    return `${this.#tokens.key}:${userId}`;
  }

  async #renewInTurn(stale: string): Promise<string | undefined> {
    const seen = await this.#read();
    if (seen?.accessToken !== stale) {
      return seen?.accessToken;
    }
    return withLock(this.#lockName(seen), async (followsTab) => {
      const before = await (followsTab ? this.#awaitSuccessor(stale) : this.#read());
      if (before?.accessToken !== stale) {
        return before?.accessToken;
      }
      const grant = await this.#refresh(before.refreshToken);
      // A sign-out or sign-in in the meantime has the last word.
      const after = await this.#read();
      if (after?.accessToken !== stale) {
        return after?.accessToken;
      }
      await (grant ? this.#keep(grant) : this.forget());
      return grant?.accessToken;
    });
  }

  /** A tab's write to localStorage can arrive after its lock does. None comes if its refresh failed. */
  async #awaitSuccessor(stale: string): Promise<Tokens | undefined> {
    let tokens = await this.#read();
    for (let pause = 10; tokens?.accessToken === stale && pause < 1000; pause *= 2) {
      await new Promise((resolve) => setTimeout(resolve, pause));
      tokens = await this.#read();
    }
    return tokens;
  }

  /** Returns nothing only where the server itself says that the session is over. */
  async #refresh(refreshToken: string): Promise<Grant | undefined> {
    const attempt = (timeout: number): Promise<object> =>
      this.#server.call("/api/session/refresh", { refreshToken }, { signal: AbortSignal.timeout(timeout) });
    try {
      return (await attempt(firstRefreshTimeout).catch((error: unknown) => {
        // Perhaps only the answer was lost. A repeat gets it now, but later would be taken for theft.
        if (hasCode(error, "NETWORK_ERROR")) {
          return attempt(lastRefreshTimeout);
        }
        throw error;
      })) as Grant;
    } catch (error) {
      if (hasCode(error, "UNAUTHENTICATED")) {
        return undefined;
      }
      throw error;
    }
  }

  async #read(): Promise<Tokens | undefined> {
    return this.#server.mode === "token" ? this.#tokens.read() : undefined;
  }

  async #keep({ user, accessToken, refreshToken, expiresIn, browserToken }: Grant): Promise<void> {
    refreshToken ??= (await this.#read())?.refreshToken; // Re-authentication need not replace it.
    if (!accessToken || !refreshToken || !expiresIn) {
      throw badResponse();
    }
    const lifetime = expiresIn * 1000;
    const expiresAt = Date.now() + lifetime;
    const renewAt = expiresAt - Math.min(renewalMargin, lifetime / 2);
    await this.#tokens.write({ userId: user.id, accessToken, refreshToken, renewAt, expiresAt });
    if (browserToken) {
      await this.#browser.write({ token: browserToken });
    }
  }

  #announce(userId: string | null): void {
    for (const listener of this.#listeners) {
      // Apart from our own work, which a listener that throws must not break.
      queueMicrotask(() => {
        listener(userId);
      });
    }
  }
}
