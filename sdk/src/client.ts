import { type Activity, type ActivityOptions, watchActivity } from "./activity.js";
import { Auth } from "./auth.js";
import { Devices } from "./devices.js";
import { Codes } from "./codes.js";
import { Consents } from "./consents.js";
import * as operations from "./generated/operations.js";
import type { UpdateProfileInput } from "./generated/schema.js";
import { defaultRealm, findLoginID, type Identity, onlyEntry, type PasswordIdentity, toIdentity, toLoginID } from "./identities.js";
import { createCredential, type NewKey } from "./keys.js";
import { providerCode } from "./links.js";
import type { JSONObject } from "./methods.js";
import { SecurityImageCalls, SecurityQuestionCalls } from "./questions.js";

/** The signed-in person. */
export interface User {
  id: string;
  createdAt: Date;
  lastLoginAt: Date;
  isVerified: boolean;
  isDisabled: boolean;
  metadata: JSONObject;
  /** What this session signed in with. Null where that was no identifier, or is one no longer. */
  identity: Identity | null;
}

export type Profile = operations.ProfileFragment;

export type Assignment = operations.AssignmentFragment;

/** A session's roles, and the organization that it acts for. */
export type Grants = operations.GrantsFragment;

/** What a DID's key must sign. */
export interface DIDChallenge {
  nonce: string;
  aud: string;
}

/** A client of one Selfsame deployment, for one person at a time. */
export class Selfsame extends Auth {
  readonly devices: Devices = new Devices(this);
  readonly consents: Consents = new Consents(this);
  /** Authenticator apps, SMS codes and recovery codes. */
  readonly codes: Codes = new Codes(this);
  readonly securityQuestions: SecurityQuestionCalls = new SecurityQuestionCalls(this);
  readonly securityImage: SecurityImageCalls = new SecurityImageCalls(this);

  async whoami(): Promise<User> {
    const { me, session } = await this.graphql(operations.Whoami);
    return {
      ...me,
      createdAt: new Date(me.createdAt),
      lastLoginAt: new Date(me.lastLoginAt ?? me.createdAt),
      identity: session.identifier && toIdentity(session.identifier),
    };
  }

  /** Oldest first. */
  async listIdentities(): Promise<Identity[]> {
    const { me } = await this.graphql(operations.ListIdentities);
    return me.identifiers.sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt)).flatMap((each) => toIdentity(each) ?? []);
  }

  /** An email address or phone number gets a code, and is `pending` until `verifyLoginID`. */
  addLoginID(loginID: Record<string, string>, realm?: string): Promise<PasswordIdentity>;
  addLoginID(key: string, value: string, realm?: string): Promise<PasswordIdentity>;
  async addLoginID(first: string | Record<string, string>, second?: string, third?: string): Promise<PasswordIdentity> {
    const variables =
      typeof first === "string"
        ? { key: first, value: second ?? "", realm: third ?? defaultRealm }
        : { ...onlyEntry(first), realm: second ?? defaultRealm };
    return toLoginID((await this.graphql(operations.AddLoginID, variables)).addLoginID.loginID);
  }

  async verifyLoginID(value: string, code: string, realm = defaultRealm): Promise<PasswordIdentity> {
    const id = await this.#idOf(value, realm);
    return toLoginID((await this.graphql(operations.VerifyLoginID, { id, code })).verifyLoginID.loginID);
  }

  async resendLoginIDCode(value: string, realm = defaultRealm): Promise<void> {
    await this.graphql(operations.ResendLoginIDCode, { id: await this.#idOf(value, realm) });
  }

  /** Refused for the login ID that this session signed in with. */
  async removeLoginID(value: string, realm = defaultRealm): Promise<void> {
    await this.graphql(operations.RemoveLoginID, { id: await this.#idOf(value, realm) });
  }

  /** Replaces a login ID within its realm. An email address or phone number takes over once it is verified. */
  async updateLoginID(oldValue: string, loginID: Record<string, string>, realm?: string): Promise<User> {
    await this.graphql(operations.UpdateLoginID, { ...onlyEntry(loginID), id: await this.#idOf(oldValue, realm) });
    return this.whoami();
  }

  /** Makes a verified login ID the profile's email address or phone number. */
  async setPrimaryContact(value: string, realm = defaultRealm): Promise<Profile> {
    return (await this.graphql(operations.SetPrimaryContact, { id: await this.#idOf(value, realm) })).setPrimaryContact.user;
  }

  /** Sets the password of one kind, and ends the other sessions. Without `oldPassword` it needs a recent authentication. */
  async changePassword(newPassword: string, oldPassword?: string, kind = "password"): Promise<User> {
    await this.graphql(operations.ChangePassword, { newPassword, oldPassword: oldPassword ?? null, kind });
    return this.whoami();
  }

  async getProfile(): Promise<Profile> {
    return (await this.graphql(operations.GetProfile)).me;
  }

  /** Leaves an omitted field alone, and clears a null one. */
  async updateProfile(input: UpdateProfileInput): Promise<Profile> {
    return (await this.graphql(operations.UpdateProfile, { input })).updateProfile.user;
  }

  /** Returns where to send the browser. Call `finishProviderLink` on the page `returnTo`. */
  async linkProvider(providerId: string, returnTo: string): Promise<string> {
    return (await this.graphql(operations.LinkProvider, { providerId, returnTo })).linkProvider.url;
  }

  async finishProviderLink(url?: string | URL): Promise<void> {
    await this.graphql(operations.ConfirmProviderLink, { code: providerCode(url) });
  }

  /** Links a DID. `sign` returns a compact JWS over the challenge. */
  async linkDID(did: string, sign: (challenge: DIDChallenge) => string | Promise<string>): Promise<void> {
    const { enrollmentId, challenge } = (await this.graphql(operations.LinkDID, { did })).linkDID;
    const jws = await sign(challenge as unknown as DIDChallenge);
    await this.graphql(operations.ConfirmEnrollment, { enrollmentId, proof: { jws } });
  }

  /** Adds a passkey, or with `order: 2` a key for the second step. */
  async addKey({ name, order = 1, ...options }: NewKey = {}): Promise<void> {
    const { enrollmentId, challenge } = (await this.graphql(operations.EnrollWebAuthn, { name: name ?? null, order })).enrollWebAuthn;
    const credential = await createCredential(challenge ?? undefined, options);
    await this.graphql(operations.ConfirmEnrollment, { enrollmentId, proof: { credential } });
  }

  /** Removes an identity of type `oauth`, `custom` or `did`. */
  async unlinkIdentity(id: string): Promise<void> {
    await this.graphql(operations.UnlinkIdentifier, { id });
  }

  /** The roles that the person holds now, and where. */
  async listAssignments(): Promise<Assignment[]> {
    return (await this.graphql(operations.ListAssignments)).me.assignments;
  }

  async getGrants(): Promise<Grants> {
    return (await this.graphql(operations.GetGrants)).session;
  }

  /** Acts for an organization, or with null for oneself, and gets an access token that says so. */
  async actFor(organizationId: string | null): Promise<Grants> {
    const { actFor } = await this.graphql(operations.ActFor, { organizationId });
    await this.context.session.renewNow();
    return actFor.session;
  }

  /** Everything held about the person, without secrets. */
  async exportAccount(): Promise<JSONObject> {
    return (await this.graphql(operations.ExportAccount)).exportAccount.data;
  }

  /** Erases the person's data for good, and ends every session. Returns when that happened. */
  async anonymizeAccount(): Promise<Date> {
    const { anonymizeAccount } = await this.graphql(operations.AnonymizeAccount);
    await this.context.session.forget();
    return new Date(anonymizeAccount.anonymizedAt);
  }

  /** Each change to the account as it happens, until the session ends. It reconnects by itself. */
  accountActivity(options: ActivityOptions = {}): AsyncGenerator<Activity, void> {
    return watchActivity(this.context.server, this.fetch, options);
  }

  async #idOf(value: string, realm: string | undefined): Promise<string> {
    return findLoginID(await this.listIdentities(), value, realm).id;
  }
}
