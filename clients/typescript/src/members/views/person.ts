// One person's access, or the user's own.

import { html } from "lit";
import {
  action,
  ASSIGNMENT,
  type Assignment,
  assignmentRow,
  assignRole,
  directoryWarning,
  leaveTeam,
  removal,
} from "../actions.js";
import { type Content, type Context, NAMED, type Named } from "../context.js";
import { picker } from "../fields.js";
import { list, ORGANIZATION, section, type Source } from "../list.js";
import { button, buttons, heading, loaded, row, scope } from "../parts.js";
import { facts, invite, MEMBER, type Member } from "./people.js";

const ONE_MEMBER = `query($organization: String, $user: String) { it: ${ORGANIZATION} { member(user: $user) { ${MEMBER} } } }`;

interface Grant {
  permission: Named;
  project: Named | null;
  viewerCanRevoke: boolean;
}

interface HeldPermission {
  permission: Named & { description: string | null };
  paths: { project: Named | null }[];
}

export function person(context: Context, who: Named): Content {
  const result = context.queries.get<{ it: { member: Member | null } }>(ONE_MEMBER, {
    organization: context.organization,
    user: who.id,
  });
  const back = button(context.text("back"), () => context.go({ section: "people" }));
  return html`${heading(who.label, back)}${loaded(context, result, ({ it: { member } }) =>
    member
      ? [
          html`<p class="muted">${facts(context, member).filter(Boolean).join(" · ")}</p>`,
          memberActions(context, member),
          access(context, member),
        ]
      : html`<p>${context.text("nothing")}</p>`,
  )}`;
}

export function myAccess(context: Context, user: string): Content {
  return html`${heading(context.text("myAccess"))}${permissions(context, { id: user, label: context.text("myAccess") })}`;
}

function memberActions(context: Context, member: Member): Content {
  const { organization, rights, text } = context;
  const [user, name, warning] = [member.id, member.label, directoryWarning(context, member.managedByDirectory)];
  const isInvited = rights.manageMembers && member.invitation;
  return buttons([
    assignRole(context, { user }, name),
    rights.manageTeams &&
      action(context, "addToTeam", name, {
        fields: (dialog) => picker(dialog, "team", text("team"), "teams"),
        changes: ({ team }) => [{ addTeamMember: { organization, user, team } }],
      }),
    isInvited && action(context, "inviteAgain", name, { afterChanges: () => invite(context, { user }) }),
    isInvited && removal(context, "revokeInvitation", name, "revokeInvitation", { user }),
    member.suspended
      ? rights.manageMembers &&
        action(context, "restore", name, { changes: () => [{ restoreMember: { organization, user } }] })
      : rights.suspendMembers && removal(context, "suspend", name, "suspendMember", { user }, warning),
    rights.manageMembers &&
      removal(
        context,
        "remove",
        name,
        "removeMember",
        { user },
        { ...warning, onDone: () => context.go({ section: "people" }) },
      ),
  ]);
}

function access(context: Context, member: Member): Content {
  const { rights, text } = context;
  const of = (list: string, selection: string): Source => ({
    path: [ORGANIZATION, "member(user: $user)", list],
    selection,
    variables: { user: member.id },
  });
  const grantRow = ({ permission, project, viewerCanRevoke }: Grant): Content => {
    const subject = text("heldBy", {
      what: text("inScope", { name: permission.id, scope: scope(context, project) }),
      name: member.label,
    });
    const input = { user: member.id, permission: permission.id, project: project?.id };
    return row(
      permission.id,
      [scope(context, project)],
      viewerCanRevoke && removal(context, "revoke", subject, "revokePermission", input),
    );
  };
  const seesRows = rights.viewAccess || rights.assignSomewhere;
  return [
    seesRows && !rights.viewAccess && !rights.assignEverywhere
      ? html`<p class="muted">${text("onlyYourProjects")}</p>`
      : "",
    seesRows
      ? section<Assignment>(context, text("roles"), of("assignments", ASSIGNMENT), (it) =>
          assignmentRow(context, it, { user: member.id }, member.label),
        )
      : "",
    rights.viewAccess || rights.manageTeams
      ? section<Named & { managedByDirectory: boolean }>(
          context,
          text("teams"),
          of("teams", `${NAMED.teams} managedByDirectory`),
          (team) => row(team.label, [], leaveTeam(context, member, team)),
        )
      : "",
    seesRows
      ? section(
          context,
          text("grants"),
          of("grants", `permission { ${NAMED.permissions} } project { ${NAMED.projects} } viewerCanRevoke`),
          grantRow,
        )
      : "",
    rights.viewAccess ? [html`<h3>${text("permissions")}</h3>`, permissions(context, member)] : "",
  ];
}

function permissions(context: Context, who: Named): Content {
  const { text } = context;
  const source = {
    path: ["permissionSources(organization: $organization, user: $user, anyProject: true)"],
    selection: `permission { ${NAMED.permissions} description } paths { project { ${NAMED.projects} } }`,
    variables: { user: who.id },
  };
  return list<HeldPermission>(context, text("permissions"), source, ({ permission, paths }) => {
    const projects = paths.some((path) => !path.project) ? [] : paths.map((path) => path.project as Named);
    const scopes = projects.length > 0 ? [...new Set(projects.map((it) => it.label))].join(", ") : text("everywhere");
    const question = {
      person: who.id === context.user ? undefined : who,
      permission: permission.id,
      project: projects[0],
    };
    const why = button(
      text("why"),
      () => context.go({ section: "why", question }),
      "",
      text("actionOn", { action: text("why"), name: permission.id }),
    );
    return row(permission.id, [permission.description, scopes], why);
  });
}
