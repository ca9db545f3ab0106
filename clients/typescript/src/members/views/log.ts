import type { Content, Context } from "../context.js";
import { list } from "../list.js";
import { heading, row, time } from "../parts.js";

interface Entry {
  summary: string;
  createdAt: string;
  reason: string | null;
  actor: { displayName: string; impersonator: string | null };
}

export function log(context: Context): Content {
  const { text } = context;
  const source = {
    path: ["auditLog(filter: {organization: $organization})"],
    selection: "summary createdAt reason actor { displayName impersonator }",
  };
  const entryRow = ({
    summary,
    createdAt,
    reason,
    actor: { displayName: name, impersonator: actor },
  }: Entry): Content =>
    row(summary, [time(context, createdAt), actor ? text("actedFor", { actor, name }) : name, reason]);
  return [heading(text("log")), list(context, text("log"), source, entryRow)];
}
