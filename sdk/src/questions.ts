import type { Auth } from "./auth.js";
import type { SecurityImage } from "./flows.js";
import * as operations from "./generated/operations.js";

export interface SecurityQuestion {
  id: string;
  question: string;
}

export interface SecurityAnswer {
  questionId: string;
  answer: string;
}

/** The questions that recovery asks. `getOptions()` lists those to choose from. */
export class SecurityQuestionCalls {
  readonly #auth: Auth;

  constructor(auth: Auth) {
    this.#auth = auth;
  }

  async list(): Promise<SecurityQuestion[]> {
    return (await this.#auth.graphql(operations.GetSecurityQuestions)).me.securityQuestions;
  }

  /** Replaces the whole set. An empty list removes it. */
  async set(answers: readonly SecurityAnswer[]): Promise<SecurityQuestion[]> {
    const { setSecurityQuestions } = await this.#auth.graphql(operations.SetSecurityQuestions, { answers: [...answers] });
    return setSecurityQuestions.user.securityQuestions;
  }
}

/** The image against phishing. `getOptions()` lists those to choose from. */
export class SecurityImageCalls {
  readonly #auth: Auth;

  constructor(auth: Auth) {
    this.#auth = auth;
  }

  async get(): Promise<SecurityImage | null> {
    return (await this.#auth.graphql(operations.GetSecurityImage)).me.securityImage;
  }

  async set(id: string): Promise<void> {
    await this.#auth.graphql(operations.SetSecurityImage, { id });
  }
}
