import type { Auth } from "./auth.js";
import * as operations from "./generated/operations.js";

/** An enrollment that changes nothing until it is confirmed. */
export interface CodeEnrollment {
  /** For `codes.confirm`, where a page cannot keep this object. */
  id: string;
  expiresAt: Date;
  confirm(code: string): Promise<void>;
}

export interface TOTPEnrollment extends CodeEnrollment {
  /** In Base32, for typing by hand. */
  secret: string;
  uri: string;
  /** A data: URL of `uri` as a QR code. */
  qrCode: string;
}

/** Sets up authenticator apps, SMS codes and recovery codes. */
export class Codes {
  readonly #client: Pick<Auth, "graphql">;

  constructor(client: Pick<Auth, "graphql">) {
    this.#client = client;
  }

  /** Begins to add an authenticator app as a second step. */
  async enrollTOTP(name?: string): Promise<TOTPEnrollment> {
    const { enrollTOTP } = await this.#client.graphql(operations.EnrollTOTP, { name: name ?? null });
    const { secret, uri, qrCode } = enrollTOTP;
    return { ...this.#enrollment(enrollTOTP), secret, uri, qrCode };
  }

  /** Texts a code to a number. Once confirmed, it replaces any other number for that step. */
  async enrollSMS(phoneNumber: string, order: 1 | 2 = 2): Promise<CodeEnrollment> {
    return this.#enrollment((await this.#client.graphql(operations.EnrollSMSOTP, { phoneNumber, order })).enrollSMSOTP);
  }

  /** Finishes an enrollment that this session began. */
  async confirm(enrollmentId: string, code: string): Promise<void> {
    await this.#client.graphql(operations.ConfirmEnrollment, { enrollmentId, proof: { code } });
  }

  /** Replaces any earlier codes. They are shown this once. */
  async generateRecoveryCodes(): Promise<string[]> {
    return (await this.#client.graphql(operations.GenerateRecoveryCodes)).generateRecoveryCodes.codes;
  }

  async recoveryCodesLeft(): Promise<number> {
    return (await this.#client.graphql(operations.RecoveryCodesLeft)).me.recoveryCodesLeft;
  }

  #enrollment({ enrollmentId, expiresAt }: { enrollmentId: string; expiresAt: string }): CodeEnrollment {
    return { id: enrollmentId, expiresAt: new Date(expiresAt), confirm: (code) => this.confirm(enrollmentId, code) };
  }
}
