// Refuses the input that the server would read as something wider than was meant. Most comes from a variable that is unset.

import { GrantbookError } from "./errors.js";
import type { Person } from "./types.js";

function invalid(field: string, message: string): GrantbookError {
  return new GrantbookError(message, { code: "INVALID", field });
}

/** A missing `project` means the whole organization, and a token without `organization` works in all of them. */
export function refuseUnset(input: object, fields: string[]): void {
  for (const [field, value] of Object.entries(input)) {
    if (
      fields.includes(field) &&
      (value === undefined || value === null || (typeof value === "number" && !Number.isFinite(value)))
    ) {
      throw invalid(field, `${field} is ${value}. If you mean to give none, leave the field out.`);
    }
  }
}

/** Leaving one of these out widens nothing. Any other field must have a value, also one that is misspelt. */
const MAY_BE_UNSET = ["organization", "user", "username", "team", "name", "email"];

export function refuseUnsetInChange(input: object): void {
  refuseUnset(
    input,
    Object.keys(input).filter((field) => !MAY_BE_UNSET.includes(field)),
  );
}

/** A question that names nobody is about the token's own user. */
export function refuseUnsetPerson(question: Person): void {
  if ((question.user ?? question.username ?? null) === null) refuseUnset(question, ["user", "username"]);
}

/** A misspelt `dryRun` would make the change. */
export function refuseUnknown(options: object, known: string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw invalid(unknown, `There is no option ${unknown}. The options are ${known.join(", ")}.`);
}
