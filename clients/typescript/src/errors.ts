import type { Check } from "./types.js";

/** Grantbook refused a request, or gave no answer. It never means "no". */
export class GrantbookError extends Error {
  override readonly name = "GrantbookError";
  /** One of the server's error codes, such as `FORBIDDEN`. It is `UNAVAILABLE` if there was no answer in time. */
  readonly code: string;
  /** The input field that is at fault. */
  readonly field?: string;
  /** The place of the change that is at fault, in the list that `apply` got. */
  readonly index?: number;
  /** In seconds. It is set only if nothing was done, and a later try may succeed. */
  readonly retryAfter?: number;

  constructor(
    message: string,
    details: Pick<GrantbookError, "code" | "field" | "index" | "retryAfter">,
    cause?: unknown,
  ) {
    super(message, { cause });
    this.code = details.code;
    this.field = details.field;
    this.index = details.index;
    this.retryAfter = details.retryAfter;
  }
}

/** Grantbook answered "no" to `require`. */
export class AccessDeniedError extends Error {
  override readonly name = "AccessDeniedError";
  /** Express and Koa answer with this. */
  readonly status = 403;
  readonly check: Check;

  constructor(check: Check) {
    super(`This needs the permission ${check.permission}.`);
    this.check = check;
  }
}
