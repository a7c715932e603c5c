import { badResponse } from "./http.js";
import type { JSONObject } from "./methods.js";

export interface PromptOptions {
  /** Closes the browser's prompt. */
  signal?: AbortSignal;
}

export interface NewKey extends PromptOptions {
  name?: string;
  /** 1 for a passkey, 2 for a second step. */
  order?: 1 | 2;
}

export interface PasskeyOptions extends PromptOptions {
  /** Offers passkeys in the autofill of a field with `autocomplete="username webauthn"`, in place of a prompt. */
  autofill?: boolean;
}

/** What `PublicKeyCredential` may lack in an older browser. */
interface Recent {
  parseCreationOptionsFromJSON?: (options: object) => PublicKeyCredentialCreationOptions;
  parseRequestOptionsFromJSON?: (options: object) => PublicKeyCredentialRequestOptions;
  isConditionalMediationAvailable?: () => Promise<boolean>;
}

/** The fields of a challenge that are bytes in base64url. */
interface Encoded {
  challenge: string;
  user?: { id: string };
  allowCredentials?: { id: string }[];
  excludeCredentials?: { id: string }[];
}

const browser = (): Recent | undefined => (globalThis as { PublicKeyCredential?: Recent }).PublicKeyCredential;

/** Whether this page can use keys at all, and whether it can offer passkeys in autofill. */
export async function keySupport(): Promise<{ keys: boolean; autofill: boolean }> {
  return { keys: browser() !== undefined, autofill: (await browser()?.isConditionalMediationAvailable?.()) ?? false };
}

/** Has the browser make a key for an enrollment's challenge, and returns the `credential` to send. */
export async function createCredential(challenge: JSONObject | undefined, { signal }: PromptOptions = {}): Promise<object> {
  const options = optionsOf(challenge);
  const publicKey = browser()?.parseCreationOptionsFromJSON?.(options) ?? (decodeOptions(options) as PublicKeyCredentialCreationOptions);
  return toJSON(await navigator.credentials.create({ publicKey, ...(signal && { signal }) }));
}

/** Has a key sign a flow's challenge, and returns the `credential` to send. */
export async function getCredential(challenge: JSONObject | undefined, { signal, autofill }: PasskeyOptions = {}): Promise<object> {
  const options = optionsOf(challenge);
  const publicKey = browser()?.parseRequestOptionsFromJSON?.(options) ?? (decodeOptions(options) as PublicKeyCredentialRequestOptions);
  return toJSON(await navigator.credentials.get({ publicKey, ...(signal && { signal }), ...(autofill && { mediation: "conditional" }) }));
}

/** Waits for a passkey to be picked from autofill. Undefined says that the challenge grew old first. */
export async function awaitAutofill(challenge: JSONObject | undefined, signal: AbortSignal | undefined): Promise<object | undefined> {
  signal?.throwIfAborted();
  const waiting = new AbortController();
  const stop = (): void => {
    waiting.abort();
  };
  // Browsers ignore the challenge's time-out in autofill.
  const timer = setTimeout(stop, optionsOf(challenge).timeout);
  signal?.addEventListener("abort", stop);
  try {
    return await getCredential(challenge, { autofill: true, signal: waiting.signal });
  } catch (error) {
    signal?.throwIfAborted();
    if (!waiting.signal.aborted) {
      throw error;
    }
    return undefined;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  }
}

function optionsOf(challenge: JSONObject | undefined): Encoded & { timeout: number } {
  if (!browser()) {
    throw new DOMException("Keys need a browser, and a page on HTTPS or localhost.", "NotSupportedError");
  }
  if (!challenge?.publicKey) {
    throw badResponse();
  }
  return challenge.publicKey as Encoded & { timeout: number };
}

function decodeOptions({ challenge, user, allowCredentials, excludeCredentials, ...rest }: Encoded): object {
  const withID = (each: { id: string }): object => ({ ...each, id: decode(each.id) });
  return {
    ...rest,
    challenge: decode(challenge),
    user: user && withID(user),
    allowCredentials: allowCredentials?.map(withID),
    excludeCredentials: excludeCredentials?.map(withID),
  };
}

function toJSON(result: Credential | null): object {
  if (!result) {
    throw new DOMException("The browser gave no key.", "NotAllowedError");
  }
  const native = (result as { toJSON?: () => object }).toJSON?.();
  if (native) {
    return native;
  }
  const credential = result as PublicKeyCredential;
  const response = credential.response as Partial<AuthenticatorAttestationResponse & AuthenticatorAssertionResponse>;
  return {
    id: credential.id,
    rawId: encode(credential.rawId),
    type: credential.type,
    clientExtensionResults: credential.getClientExtensionResults(),
    response: {
      clientDataJSON: encode(response.clientDataJSON),
      attestationObject: encode(response.attestationObject),
      transports: response.getTransports?.(),
      authenticatorData: encode(response.authenticatorData),
      signature: encode(response.signature),
      userHandle: encode(response.userHandle),
    },
  };
}

function decode(text: string): Uint8Array {
  return Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (byte) => byte.charCodeAt(0));
}

function encode(bytes: ArrayBuffer | null | undefined): string | undefined {
  return bytes ? btoa(String.fromCharCode(...new Uint8Array(bytes))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "") : undefined;
}
