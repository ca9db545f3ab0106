import { refusalStatus, type Subject } from "./guard.js";
import type { Grantbook, PermissionKey } from "./index.js";

export type { Subject };

/** Middleware that answers 401 without a user and 403 without the permission. A failure goes to your error handler. */
export function requirePermission<Request>(
  grantbook: Grantbook,
  permission: PermissionKey,
  subjectOf: (request: Request) => Subject | Promise<Subject>,
): (
  request: Request,
  response: { sendStatus(status: number): unknown },
  next: (error?: unknown) => void,
) => Promise<void> {
  return async (request, response, next) => {
    let status;
    try {
      status = await refusalStatus(grantbook, permission, await subjectOf(request));
    } catch (cause) {
      // To Express, `next()` with nothing or with "route" means going on.
      return next(cause instanceof Error ? cause : new Error("The permission could not be checked.", { cause }));
    }
    if (status) response.sendStatus(status);
    else next();
  };
}
