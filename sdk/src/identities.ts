import { SelfsameError } from "./errors.js";
import type { IdentityFragment } from "./generated/operations.js";
import type { JSONObject } from "./methods.js";

export interface Claims {
  email?: string;
  phone?: string;
  [claim: string]: unknown;
}

/** A login ID. One that is `pending` waits for its code, and signs nobody in. */
export interface PasswordIdentity {
  id: string;
  type: "password";
  loginIDKey: string;
  loginID: string;
  realm: string;
  claims: Claims;
  pending?: true;
}

export interface OAuthIdentity {
  id: string;
  type: "oauth";
  providerID: string;
  providerUserID: string;
  rawProfile: JSONObject;
  claims: Claims;
}

export interface CustomIdentity {
  id: string;
  type: "custom";
  providerUserID: string;
  rawProfile: JSONObject;
  claims: Claims;
}

export interface DIDIdentity {
  id: string;
  type: "did";
  did: string;
  claims: Claims;
}

/** A name by which a person is found at sign-in. */
export type Identity = PasswordIdentity | OAuthIdentity | CustomIdentity | DIDIdentity;

export const defaultRealm = "default";

export function toLoginID(found: Extract<IdentityFragment, { __typename: "LoginID" }>): PasswordIdentity {
  const { id, key, value, realm, claims, isVerified } = found;
  return { id, type: "password", loginIDKey: key, loginID: value, realm, claims, ...(!isVerified && { pending: true }) };
}

/** Returns null for a kind of identifier that is newer than this SDK. */
export function toIdentity(found: IdentityFragment): Identity | null {
  const { id, claims } = found;
  switch (found.__typename) {
    case "LoginID":
      return toLoginID(found);
    case "OAuthIdentifier":
      return { id, type: "oauth", providerID: found.providerId, providerUserID: found.providerUserId, rawProfile: found.rawProfile, claims };
    case "CustomTokenIdentifier":
      return { id, type: "custom", providerUserID: found.providerUserId, rawProfile: found.rawProfile, claims };
    case "DIDIdentifier":
      return { id, type: "did", did: found.did, claims };
    default:
      return null;
  }
}

/** Splits `{key: value}`. */
export function onlyEntry(loginID: Record<string, string>): { key: string; value: string } {
  const [entry, ...others] = Object.entries(loginID);
  if (!entry || others.length > 0) {
    throw new SelfsameError("INVALID_INPUT", 'Give exactly one login ID, such as {username: "ada"}.', { field: "key" });
  }
  return { key: entry[0], value: entry[1] };
}

/** Finds the login ID that `value` names. With no realm: the one in the default realm, else the only one. */
export function findLoginID(identities: Identity[], value: string, realm?: string): PasswordIdentity {
  const candidates = identities.filter((each) => each.type === "password").filter((each) => each.realm === (realm ?? each.realm));
  const exact = candidates.filter((each) => each.loginID === value);
  const matches = [...exact, ...candidates.filter((each) => !exact.includes(each) && isSpellingOf(each, value))];
  const match = matches.find((each) => each.realm === defaultRealm) ?? matches[0];
  if (!match) {
    throw new SelfsameError("NOT_FOUND", "This account has no such login ID.", { field: "value" });
  }
  if (match.realm !== defaultRealm && matches.some((each) => each.realm !== match.realm)) {
    throw new SelfsameError("INVALID_INPUT", "That login ID is in several realms. Name one.", { field: "realm" });
  }
  return match;
}

/** Case matters in a raw login ID, so only those known to be of another type match loosely. */
function isSpellingOf({ loginID, loginIDKey, claims }: PasswordIdentity, value: string): boolean {
  const fold = (text: string): string => text.trim().normalize("NFC").toLowerCase();
  if (claims.phone) {
    return claims.phone === value.replace(/[\s().-]/g, "");
  }
  const isCaseless = claims.email !== undefined || loginIDKey === "username";
  return isCaseless && [fold(loginID), claims.email].includes(fold(value));
}
