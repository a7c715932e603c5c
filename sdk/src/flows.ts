import { SelfsameError } from "./errors.js";
import type { UpdateProfileInput } from "./generated/schema.js";
import { badResponse, type Server } from "./http.js";
import { createCredential, getCredential, type NewKey, type PromptOptions } from "./keys.js";
import type { Choice, JSONObject, Method, Next, Preparation, Proof } from "./methods.js";
import type { Session } from "./session.js";
import type { Slot } from "./storage.js";

/** Who a flow signed in. Times are RFC 3339. */
export interface UserInfo {
  id: string;
  email: string;
  phoneNumber: string | null;
  fullName: string;
  displayName: string | null;
  avatarUrl: string | null;
  timeZone: string | null;
  lastLoginAt: string | null;
  createdAt: string;
}

/** What `GET /api/userinfo` tells a back end. Of `UserInfo`, a third party's token gets only what its scopes cover. */
export type CallerInfo = {
  /** The token's audience: a client's id, or `selfsame`. Refuse one that you do not serve. */
  clientId: string;
  amr: string[];
  authenticatedAt: string;
  roles: string[];
  organization: { id: string; name: string } | null;
} & ((UserInfo & { methods: Method[]; thirdParty?: never }) | (Partial<UserInfo> & { id: string; thirdParty: true }));

/** The image that a person chose against phishing, shown to a browser that they have used. */
export interface SecurityImage {
  id: string;
  name: string;
  url: string;
}

export interface Pending {
  status: "pending";
  flow: string;
  expiresAt: string;
  next: Next;
  methods?: Method[];
  challenge?: JSONObject;
  securityImage?: SecurityImage;
}

interface Complete {
  status: "complete";
  user: UserInfo;
  returnTo?: string;
}

export type Answer = Pending | Complete;

export interface FlowContext {
  server: Server;
  session: Session;
  /** The flow that waits for the browser to come back from a provider. */
  redirect: Slot<Pending>;
}

/** Reads an answer of either shape, and hands a session over to the store. */
export async function accept({ session }: FlowContext, body: object): Promise<Answer> {
  const { status } = body as { status?: unknown };
  if (status === "pending") {
    return body as Pending;
  }
  if (status !== "complete") {
    throw badResponse();
  }
  const { user, returnTo } = body as Complete;
  await session.begin(body as Complete);
  return { status, user, ...(returnTo && { returnTo }) };
}

/** A flow in progress. Each call moves it on and returns it; a refused call leaves it as it was. */
export abstract class Flow {
  protected readonly context: FlowContext;
  #answer: Answer;

  constructor(context: FlowContext, answer: Answer) {
    this.context = context;
    this.#answer = answer;
  }

  get status(): "pending" | "complete" {
    return this.#answer.status;
  }

  /** The call to make now. Undefined once the flow is complete. */
  get next(): Next | undefined {
    return this.#pending?.next;
  }

  /** The methods that the next call can be made with. */
  get methods(): readonly Method[] {
    return this.#pending?.methods ?? [];
  }

  /** What the prepared method needs to make its proof. */
  get challenge(): JSONObject | undefined {
    return this.#pending?.challenge;
  }

  get securityImage(): SecurityImage | undefined {
    return this.#pending?.securityImage;
  }

  get expiresAt(): Date | undefined {
    return this.#pending && new Date(this.#pending.expiresAt);
  }

  /** Who is signed in, once the flow is complete. */
  get user(): UserInfo | undefined {
    return this.#answer.status === "complete" ? this.#answer.user : undefined;
  }

  /** The `returnTo` that the flow began with, once it is complete. */
  get returnTo(): string | undefined {
    return this.#answer.status === "complete" ? this.#answer.returnTo : undefined;
  }

  /** Sends, or sends again, a method's code or link, or fetches its `challenge`. */
  prepare<M extends Method>(method: M, ...[input]: Preparation<M>): Promise<this> {
    return this.send(`${this.next === "create" ? "signup" : this.family}/prepare/${encodeURIComponent(method)}`, input);
  }

  /** Passes a step with one of `methods`. */
  verify<M extends Method>(method: M, proof: Proof<M>): Promise<this> {
    return this.send(`${this.family}/verify/${encodeURIComponent(method)}`, proof);
  }

  /** Passes a step with a passkey or security key. */
  async verifyKey(options: PromptOptions = {}): Promise<this> {
    await this.prepare("webauthn");
    return this.verify("webauthn", { credential: await getCredential(this.challenge, options) });
  }

  /** Makes a key, and returns its entry for `create`, `reset` or `enroll`. It is a passkey unless the flow waits for `enroll`. */
  async createKey({ name, order = this.next === "enroll" ? 2 : 1, ...options }: NewKey = {}): Promise<Choice<"webauthn">> {
    await this.prepare("webauthn", { order });
    return { type: "webauthn", order, ...(name && { name }), credential: await createCredential(this.challenge, options) };
  }

  /** Answers `next: "set-password"`. */
  setPassword(password: string): Promise<this> {
    return this.send("signin/set-password", { password });
  }

  /** Answers `next: "enroll"`. */
  enroll(methods: readonly Choice[]): Promise<this> {
    return this.send("signin/enroll", { methods });
  }

  /** Posts to any route under /api with the newest `flow`, for a step that is newer than this SDK. */
  async send(route: string, body: object = {}): Promise<this> {
    const reply = await this.context.server.call(`/api/${route}`, { ...body, flow: this.pending().flow });
    this.#answer = await accept(this.context, reply);
    return this;
  }

  /** Whose routes check this flow's proofs. */
  protected readonly family: "signin" | "recovery" = "signin";

  protected pending(): Pending {
    if (!this.#pending) {
      throw new SelfsameError("FLOW_EXPIRED", "This flow is complete already.");
    }
    return this.#pending;
  }

  get #pending(): Pending | undefined {
    return this.#answer.status === "pending" ? this.#answer : undefined;
  }
}

export interface NewAccount {
  methods: readonly Choice[];
  profile?: UpdateProfileInput;
  securityImage?: string;
}

/** A sign-up, or the activation of an account that an operator made. */
export class SignUpFlow extends Flow {
  /** Proves the address with the mailed code. */
  verifyEmail(code: string): Promise<this> {
    return this.send("signup/verify", { code });
  }

  resend(): Promise<this> {
    return this.send("signup/resend");
  }

  /** Answers `next: "create"`. */
  create(account: NewAccount): Promise<this> {
    return this.send("signup/create", account);
  }
}

/** A sign-in or a re-authentication. */
export class SignInFlow extends Flow {
  /** Returns where to send the browser. The flow is kept for `finishProviderSignIn` on the page `returnTo`. */
  async redirect(providerId: string, returnTo: string): Promise<string> {
    await this.prepare("oauth", { providerId, returnTo });
    const url = this.challenge?.url;
    if (typeof url !== "string") {
      throw badResponse();
    }
    await this.context.redirect.write(this.pending());
    return url;
  }

  /** Answers `next: "email"`, where a provider gave no verified address. The rest is a sign-up. */
  async provideEmail(email: string): Promise<SignUpFlow> {
    return new SignUpFlow(this.context, this.pending()).send("signup/identify", { email });
  }
}

/** A re-authentication may replace the refresh token, and a tab that sent the old one meanwhile would lose the session. */
export class ReauthenticationFlow extends SignInFlow {
  override send(route: string, body?: object): Promise<this> {
    return this.context.session.betweenRefreshes(() => super.send(route, body));
  }
}

/** The recovery of an account. */
export class RecoveryFlow extends Flow {
  protected override readonly family = "recovery";

  /** Proves the address with the mailed code. */
  verifyEmail(code: string): Promise<this> {
    return this.send("recovery/verify", { code });
  }

  resend(): Promise<this> {
    return this.send("recovery/resend");
  }

  /** Answers `next: "reset"`. */
  reset(methods: readonly Choice[]): Promise<this> {
    return this.send("recovery/reset", { methods });
  }
}
