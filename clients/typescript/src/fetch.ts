import { refusalStatus, type Subject } from "./guard.js";
import type { Grantbook, PermissionKey } from "./index.js";

export type { Subject };

/** Wraps a handler that gives a `Response`. It answers 401 without a user and 403 without the permission. A failure throws. */
export function withPermission<Arguments extends unknown[]>(
  grantbook: Grantbook,
  permission: PermissionKey,
  subjectOf: (...request: Arguments) => Subject | Promise<Subject>,
  handler: (...request: Arguments) => Response | Promise<Response>,
): (...request: Arguments) => Promise<Response> {
  return async (...request) => {
    const status = await refusalStatus(grantbook, permission, await subjectOf(...request));
    return status ? new Response(null, { status }) : handler(...request);
  };
}
