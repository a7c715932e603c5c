import type { ErrorCode as ServerCode } from "./generated/schema.js";

/** The known values, for completion, and any that a newer server adds. */
export type Open<Known extends string> = Known | (string & {});

/** The server's codes, and three that arise on this side. */
export type ErrorCode = Open<ServerCode | "NETWORK_ERROR" | "BAD_RESPONSE" | "PROVIDER_ERROR">;

interface Details {
  field?: string | undefined;
  status?: number | undefined;
  retryAfter?: number | undefined;
  cause?: unknown;
}

/** A refusal or a failure. Branch on `code`; `message` is fit to show. */
export class SelfsameError extends Error {
  override readonly name = "SelfsameError";
  readonly code: ErrorCode;
  /** The input at fault. */
  readonly field: string | undefined;
  /** The HTTP status of a REST refusal. */
  readonly status: number | undefined;
  /** Seconds to wait before another try. */
  readonly retryAfter: number | undefined;

  constructor(code: ErrorCode, message: string, details: Details = {}) {
    super(message, details.cause === undefined ? {} : { cause: details.cause });
    this.code = code;
    this.field = details.field;
    this.status = details.status;
    this.retryAfter = details.retryAfter;
  }
}

/** Whether `error` is a SelfsameError with one of `codes`. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): boolean {
  return error instanceof SelfsameError && codes.includes(error.code);
}

/** Whether the same call may work later. */
export function isTransient(error: unknown): boolean {
  return hasCode(error, "NETWORK_ERROR", "UNAVAILABLE", "RATE_LIMITED", "INTERNAL");
}
