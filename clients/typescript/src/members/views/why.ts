// Why someone has a permission, or what would give it to them.

import { html } from "lit";
import { type Content, type Context, NAMED, type Named, type Question } from "../context.js";
import { picker, valuesOf } from "../fields.js";
import { heading, loaded, row, scope } from "../parts.js";
import { DEFAULT_TEXTS, type Texts } from "../texts.js";
import { askFor } from "./requests.js";

interface Path {
  role: Named | null;
  team: Named | null;
  project: Named | null;
  chain: { key: string }[];
}

interface Answer {
  explanation: { allowed: boolean; reason: string | null; paths: Path[]; nearMisses: Path[] };
  suggestions: { role: string | null; team: string | null; label: string }[];
}

interface Check {
  user?: string;
  permission?: string;
  project?: string;
}

const CHECK = "(organization: $organization, user: $user, permission: $permission, project: $project)";
const WHY = `query($organization: String, $user: String, $permission: String!, $project: String) {
  explanation: explainAccess${CHECK} { allowed reason paths { ...path } nearMisses { ...path } }
  suggestions: accessSuggestions${CHECK} { role team label } }
  fragment path on AccessPath { role { ${NAMED.roles} } team { ${NAMED.teams} } project { ${NAMED.projects} } chain { key } }`;

export function why(context: Context, question?: Question): Content {
  const { rights, text } = context;
  const first = question && {
    user: question.person?.id,
    permission: question.permission,
    project: question.project?.id,
  };
  const state = context.state<{ check?: Check }>("question", { check: first });
  const ask = (check?: Check): void => {
    state.check = check;
    context.queries.refresh();
  };
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    ask(valuesOf(event.target as HTMLFormElement));
  };
  const permission = question && { id: question.permission, label: question.permission };
  // Editing the form clears the answer, which would otherwise stand under another question.
  return html`${heading(text("why"))}
    <p class="muted">${text("whyIntro")} ${rights.viewAccess || rights.assignEverywhere ? "" : text("typeNames")}</p>
    <form @submit=${onSubmit} @input=${() => state.check && ask()}>
      ${rights.viewAccess ? picker(context, "user", text("person"), "members", { none: context.user && text("myAccess"), chosen: question?.person }) : ""}
      ${picker(context, "permission", text("permission"), "permissions", { chosen: permission, allowsAny: true })}
      ${picker(context, "project", text("where"), "projects", { none: text("everywhere"), chosen: question?.project, allowsAny: true })}
      <div class="actions"><button class="primary">${text("ask")}</button></div>
    </form>
    <div aria-live="polite">${state.check ? answer(context, state.check) : ""}</div>`;
}

function answer(context: Context, check: Check): Content {
  const { text } = context;
  const pathRow = ({ role, team, project, chain }: Path): Content => {
    const values = { role: role?.label ?? "", team: team?.label ?? "", scope: scope(context, project) };
    const implied = chain.length > 1 && text("implying", { chain: chain.map(({ key }) => key).join(" → ") });
    return row(text(team ? "byTeamRole" : role ? "byRole" : "byGrant", values), [implied]);
  };
  const isOwn = context.user && (check.user ?? context.user) === context.user;
  const suggestionRow = ({ role, team, label }: Answer["suggestions"][number]): Content =>
    row(
      label,
      [text(role ? "role" : "team")],
      isOwn && askFor(context, label, role ? { role, project: check.project } : { team }),
    );
  const group = (title: string, rows: Content[]): Content =>
    rows.length > 0
      ? html`<p>${title}</p>
          <ul class="rows">
            ${rows}
          </ul>`
      : "";
  return loaded(
    context,
    context.queries.get<Answer>(WHY, { ...check, organization: context.organization }),
    ({ explanation, suggestions }) => {
      const { allowed, reason, paths, nearMisses } = explanation;
      if (allowed)
        return html`<h3 class="yes">${text("yes")}</h3>
          <ul class="rows">
            ${paths.map(pathRow)}
          </ul>`;
      const obstacle = reason && reason in DEFAULT_TEXTS ? text(reason as keyof Texts) : undefined;
      const grant = row(
        check.permission,
        [text("permission")],
        askFor(context, check.permission ?? "", { permission: check.permission, project: check.project }),
      );
      const offers = suggestions.length > 0 || !isOwn ? suggestions.map(suggestionRow) : [grant];
      return html`<h3 class="no">${text("no")} ${obstacle}</h3>
        ${group(text("elsewhere"), nearMisses.map(pathRow))}${obstacle ? "" : group(text("wouldHelp"), offers)}`;
    },
  );
}
