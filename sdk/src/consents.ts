import type { Auth } from "./auth.js";
import * as operations from "./generated/operations.js";

export type Consent = operations.ConsentFragment;

/** What the signed-in person has allowed third parties to see. */
export class Consents {
  readonly #client: Pick<Auth, "graphql">;

  constructor(client: Pick<Auth, "graphql">) {
    this.#client = client;
  }

  /** Oldest first. */
  async list(): Promise<Consent[]> {
    return (await this.#client.graphql(operations.ListConsents)).me.consents;
  }

  /** Also ends the person's sessions in that client. Needs a recent authentication. */
  async withdraw(clientId: string): Promise<void> {
    await this.#client.graphql(operations.WithdrawConsent, { clientId });
  }
}
