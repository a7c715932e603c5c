export { Selfsame } from "./client.js";
export { hasCode, SelfsameError } from "./errors.js";
export { createCredential, getCredential, keySupport } from "./keys.js";
export { memoryStorage } from "./storage.js";

export type { Activity, ActivityOptions } from "./activity.js";
export type { FlowOptions, Options, SelfsameOptions, SignInOptions } from "./auth.js";
export type { DIDChallenge, Profile, User } from "./client.js";
export type { Device, Devices } from "./devices.js";
export type { CodeEnrollment, Codes, TOTPEnrollment } from "./codes.js";
export type { ErrorCode } from "./errors.js";
export type { Flow, NewAccount, RecoveryFlow, SecurityImage, SignInFlow, SignUpFlow, UserInfo } from "./flows.js";
export type * as Schema from "./generated/schema.js";
export type { Fetch } from "./http.js";
export type { Claims, CustomIdentity, DIDIdentity, Identity, OAuthIdentity, PasswordIdentity } from "./identities.js";
export type { NewKey, PasskeyOptions, PromptOptions } from "./keys.js";
export type { Choice, Enrollments, JSONObject, Method, Next, Preparations, Proof, Proofs } from "./methods.js";
export type { SessionListener } from "./session.js";
export type { KeyValueStorage } from "./storage.js";
