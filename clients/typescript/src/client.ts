import { Batcher } from "./batcher.js";
import { AccessDeniedError } from "./errors.js";
import type { PermissionKey } from "./index.js";
import { refuseUnknown, refuseUnset, refuseUnsetInChange, refuseUnsetPerson } from "./input.js";
import { type Options, resolveKey, send, unavailable } from "./transport.js";
import type { AccessScope, Change, ChangeOptions, ChangeResult, Check, Person, Scope, UserToken } from "./types.js";
import { watchAccess } from "./watch.js";

interface Page {
  nodes: { name: string }[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

const ARGUMENT_TYPES: Record<string, string> = { permission: "String!", anyProject: "Boolean", first: "Int" };

/** A client of one Grantbook server. It caches no answer, and a failure throws: it is never a "no". */
export class Grantbook {
  readonly #options: Options;
  readonly #batcher = new Batcher((key, checks) => this.#askMany(key, checks));

  constructor(options: Options) {
    if (!/^https?:\/\/[^/@]+(\/|$)/.test(options.url))
      throw new TypeError("Grantbook needs an http or https url without a password.");
    if (!options.key) throw new TypeError("Grantbook needs a key.");
    this.#options = { ...options };
  }

  /** Whether someone has a permission. The checks of one tick are sent together. */
  async can(check: Check): Promise<boolean> {
    refuseUnsetPerson(check);
    // What JSON cannot hold fails here, and not in a batch with other callers' checks.
    const copy: Check = JSON.parse(JSON.stringify(check));
    return this.#batcher.add(await resolveKey(this.#options), copy);
  }

  canMany(checks: readonly Check[]): Promise<boolean[]> {
    return Promise.all(checks.map((check) => this.can(check)));
  }

  /** Throws an `AccessDeniedError` unless they have the permission. */
  async require(check: Check): Promise<void> {
    if (!(await this.can(check))) throw new AccessDeniedError(check);
  }

  /** Where they have a permission. Use it to filter your own rows. */
  accessScope(question: Omit<Check, "project">): Promise<AccessScope> {
    return this.#ask("accessScope", question, "{ organizationWide projects }");
  }

  /** The keys of all that they have in one scope. */
  effectivePermissions(question: Person & Scope): Promise<PermissionKey[]> {
    return this.#ask("effectivePermissions", question);
  }

  /** The slugs of the projects on which they have a permission. */
  accessibleProjects(question: Omit<Check, "project">): Promise<string[]> {
    return this.#list("accessibleProjects", question, "slug");
  }

  /** The slugs of the organizations in which they have a permission. With `anyProject`, one project is enough. */
  accessibleOrganizations(question: {
    user?: string;
    permission: PermissionKey;
    anyProject?: boolean;
  }): Promise<string[]> {
    return this.#list("accessibleOrganizations", question, "slug");
  }

  /** The keys of the users who have a permission in one scope. */
  permissionHolders(question: Scope & { permission: PermissionKey }): Promise<string[]> {
    return this.#list("permissionHolders", question, "key");
  }

  /** Makes one change, or up to 1,000 in one transaction. */
  async apply(changes: Change | readonly Change[], options: ChangeOptions = {}): Promise<ChangeResult> {
    const document = `mutation($changes: [ChangeInput!]!, $dryRun: Boolean, $repeatable: Boolean, $reason: String) {
      result: applyChanges(changes: $changes, dryRun: $dryRun, repeatable: $repeatable, reason: $reason) { changed changeId } }`;
    const list = [changes].flat();
    refuseUnknown(options, ["reason", "dryRun", "repeatable"]);
    list.flatMap((change) => Object.values(change)).forEach(refuseUnsetInChange);
    return (await this.mutate<{ result: ChangeResult }>(document, { ...options, changes: list })).result;
  }

  /** A token for a user's browser. With `organization`, it works in no other. */
  async issueUserToken(input: {
    user: string;
    organization?: string;
    expiresInSeconds?: number;
    actor?: string;
  }): Promise<UserToken> {
    const document = "mutation($input: UserTokenInput!) { result: issueUserToken(input: $input) { token expiresAt } }";
    refuseUnset(input, Object.keys(input));
    return (await this.mutate<{ result: UserToken }>(document, { input })).result;
  }

  /** The data of any GraphQL query. It is retried, so pass a mutation to `mutate`. */
  query<Data>(document: string, variables: object = {}): Promise<Data> {
    return send(this.#options, "query", document, variables);
  }

  /** The data of any GraphQL mutation. */
  mutate<Data>(document: string, variables: object = {}): Promise<Data> {
    return send(this.#options, "mutation", document, variables);
  }

  /** With a user's token: calls `listener` whenever their access may have changed. Call the function that it returns to stop. */
  watchAccess(listener: () => void): () => void {
    return watchAccess(this.#options, listener);
  }

  async #askMany(key: string, checks: Check[]): Promise<boolean[]> {
    const document = "query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }";
    const { canAccessMany: answers } = await send<{ canAccessMany: unknown }>(
      { ...this.#options, key },
      "query",
      document,
      { checks },
    );
    const isComplete =
      Array.isArray(answers) && answers.length === checks.length && answers.every((it) => typeof it === "boolean");
    if (!isComplete) throw unavailable("The reply does not have an answer for each check.");
    return answers;
  }

  /** Every field of `question` is passed on, so the server refuses one that it does not know. */
  async #ask<Answer>(field: string, question: object, selection = ""): Promise<Answer> {
    refuseUnsetPerson(question);
    const names = Object.keys(question);
    if (names.some((name) => !/^\w+$/.test(name))) throw new TypeError(`${field} has no such argument.`);
    const each = (write: (name: string) => string): string =>
      names.length > 0 ? `(${names.map(write).join(", ")})` : "";
    const [variables, values] = [
      each((name) => `$${name}: ${ARGUMENT_TYPES[name] ?? "String"}`),
      each((name) => `${name}: $${name}`),
    ];
    const answer = (
      await this.query<Record<string, Answer>>(`query${variables} { ${field}${values} ${selection} }`, question)
    )[field];
    if (answer === undefined || answer === null) throw unavailable(`The reply has no ${field}.`);
    return answer;
  }

  async #list(field: string, question: object, name: string): Promise<string[]> {
    const names: string[] = [];
    for (let after: string | null = null; ;) {
      const selection = `{ nodes { name: ${name} } pageInfo { hasNextPage endCursor } }`;
      const { nodes, pageInfo }: Page = await this.#ask(field, { ...question, first: 1000, after }, selection);
      names.push(...nodes.map((node) => node.name));
      if (!pageInfo.hasNextPage) return names;
      after = pageInfo.endCursor;
    }
  }
}
