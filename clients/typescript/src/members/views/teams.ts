import { html } from "lit";
import { action, ASSIGNMENT, type Assignment, assignmentRow, assignRole, leaveTeam, removal } from "../actions.js";
import { type Content, type Context, NAMED, type Named } from "../context.js";
import { input, picker } from "../fields.js";
import { list, ORGANIZATION, section, type Source } from "../list.js";
import { button, buttons, heading, row } from "../parts.js";
import { MEMBER, type Member, memberRow } from "./people.js";

export interface Team extends Named {
  isDefault: boolean;
  managedByDirectory: boolean;
  parent?: { name: string } | null;
}

function facts({ text }: Context, it: Team): (string | false | null | undefined)[] {
  return [
    it.parent && text("partOf", { name: it.parent.name }),
    it.isDefault && text("defaultTeam"),
    it.managedByDirectory && text("managed"),
  ];
}

export function teams(context: Context): Content {
  const { organization, rights, text } = context;
  const creating =
    rights.manageTeams &&
    action(context, "newTeam", undefined, {
      fields: () => [input("name", text("name")), input("slug", text("shortName"))],
      changes: (values) => [{ createTeam: { ...values, organization } }],
    });
  const source = {
    path: [ORGANIZATION, "teams"],
    selection: `${NAMED.teams} isDefault managedByDirectory parent { name }`,
  };
  const teamRow = (item: Team): Content =>
    row(
      button(item.label, () => context.go({ section: "teams", item }), "link"),
      facts(context, item),
    );
  return html`${heading(text("teams"), creating)}${list(context, text("teams"), source, teamRow)}`;
}

export function team(context: Context, it: Team): Content {
  const { organization, rights, text } = context;
  const of = (field: string, selection: string): Source => ({
    path: [ORGANIZATION, "team(slug: $team)", field],
    selection,
    variables: { team: it.id },
  });
  const leave = (): void => context.go({ section: "teams" });
  return [
    heading(it.label, button(text("back"), leave)),
    html`<p class="muted">${facts(context, it).filter(Boolean).join(" · ")}</p>`,
    buttons([
      rights.manageTeams &&
        action(context, "addPerson", it.label, {
          fields: (dialog) => picker(dialog, "user", text("person"), "members"),
          changes: ({ user }) => [{ addTeamMember: { organization, user, team: it.id } }],
        }),
      assignRole(context, { team: it.id }, it.label, it.isDefault ? text("defaultTeamWarning") : undefined),
      rights.manageTeams && removal(context, "deleteTeam", it.label, "deleteTeam", { team: it.id }, { onDone: leave }),
    ]),
    rights.viewAccess || rights.manageTeams
      ? section<Member>(context, text("people"), of("members", MEMBER), (member) =>
          memberRow(context, member, leaveTeam(context, member, it)),
        )
      : "",
    section<Assignment>(context, text("roles"), of("assignments", ASSIGNMENT), (assignment) =>
      assignmentRow(context, assignment, { team: it.id }, it.label),
    ),
  ];
}
