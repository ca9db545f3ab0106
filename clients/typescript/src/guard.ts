// What the middleware for Express and for `fetch` handlers share.

import type { Grantbook, PermissionKey, Person, Scope } from "./index.js";

/** Who makes a request, and where. Nothing, or no user, means that nobody is signed in. */
export type Subject = (Scope & { [Field in keyof Person]?: string | null }) | null | undefined;

/** The status with which to refuse a request, if any. A failure throws. */
export async function refusalStatus(
  grantbook: Grantbook,
  permission: PermissionKey,
  subject: Subject,
): Promise<401 | 403 | undefined> {
  if (!subject?.user && !subject?.username) return 401;
  return (await grantbook.can({
    ...subject,
    user: subject.user || undefined,
    username: subject.username || undefined,
    permission,
  }))
    ? undefined
    : 403;
}
