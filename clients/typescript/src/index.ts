export { Grantbook } from "./client.js";
export { AccessDeniedError, GrantbookError } from "./errors.js";
export type { Options } from "./transport.js";
export type * from "./types.js";

/**
 * Add your catalog here, and a misspelt permission does not compile. `grantbook export types` writes the type.
 *
 * ```ts
 * declare module "grantbook" {
 *   interface Register { permission: import("./permissions.js").Permission }
 * }
 * ```
 */
export interface Register {}

/** A permission's key: one of those in `Register`, or else any string. */
export type PermissionKey = Register extends { permission: infer Key extends string } ? Key : string;
