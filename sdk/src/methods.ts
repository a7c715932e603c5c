import type { Open } from "./errors.js";

export type JSONObject = Record<string, unknown>;

/** What `verify` takes for each method. A magic link has no flow: see `signInWithLink`. */
export interface Proofs {
  password: { password: string; kind?: string; device?: { id: string; token: string } };
  "email-otp": { code: string };
  "sms-otp": { code: string };
  totp: { code: string };
  "recovery-code": { code: string };
  /** `credential` is what `PublicKeyCredential.toJSON()` returns. */
  webauthn: { credential: object };
  device: { id: string; token: string };
  "security-questions": { answers: { questionId: string; answer: string }[] };
  oauth: { code: string };
  "custom-token": { token: string };
  did: { jws: string };
}

/** What `prepare` takes, for the methods that take anything. */
export interface Preparations {
  oauth: [input: { providerId: string; returnTo: string }];
  did: [input: { did: string }];
  webauthn: [input?: { order?: 1 | 2 }];
  "sms-otp": [input?: { phoneNumber: string }];
}

/** What `create`, `reset` and `enroll` take beside `type` and `order`, for the methods that take anything. */
export interface Enrollments {
  password: { password: string; kind?: string };
  "security-questions": Proofs["security-questions"];
  totp: { code: string };
  "sms-otp": { code: string };
  webauthn: { credential: object; name?: string };
}

export type Method = Open<keyof Proofs | "magic-link">;
export type Proof<M extends Method> = M extends keyof Proofs ? Proofs[M] : JSONObject;
export type Preparation<M extends Method> = M extends keyof Preparations ? Preparations[M] : [input?: JSONObject];

/** A method to set up. `order` is the step that it serves. */
export type Choice<M extends Method = Method> = M extends keyof Enrollments
  ? { type: M; order?: 1 | 2 } & Enrollments[M]
  : { type: M; order?: 1 | 2; [field: string]: unknown };

/** The call that a flow waits for. */
export type Next = Open<"verify" | "email" | "create" | "reset" | "set-password" | "enroll">;
