// The buttons and dialogs that several views have.

import type { TemplateResult } from "lit";
import { type Content, type Context, NAMED, type Named } from "./context.js";
import { picker, scopePicker } from "./fields.js";
import type { Form } from "./form.js";
import { button, row, scope } from "./parts.js";
import type { Texts } from "./texts.js";

/** A button whose dialog has the button's label as its verb. */
export function action(
  context: Context,
  key: keyof Texts,
  subject: string | undefined,
  form: Omit<Form, "title" | "verb">,
): TemplateResult {
  const verb = context.text(key);
  const title = subject ? context.text("actionOn", { action: verb, name: subject }) : verb;
  return button(verb, () => context.open({ ...form, title, verb }), form.isDestructive ? "danger" : "", title);
}

/** A button for one change that takes something away. */
export function removal(
  context: Context,
  key: keyof Texts,
  subject: string,
  name: string,
  input: object,
  more: Partial<Form> = {},
): TemplateResult {
  const changes = (): object[] => [{ [name]: { ...input, organization: context.organization } }];
  return action(context, key, subject, { isDestructive: true, changes, ...more });
}

export function directoryWarning({ text }: Context, isManaged: boolean): Partial<Form> {
  return { intro: isManaged ? text("directoryMayUndo") : undefined };
}

export type Holder = { user: string } | { team: string };

export function assignRole(context: Context, holder: Holder, name: string, intro?: string): Content {
  const { organization, rights, text } = context;
  return (
    rights.assignSomewhere &&
    action(context, "assignRole", name, {
      intro,
      fields: (dialog) => [picker(dialog, "role", text("role"), "roles"), scopePicker(dialog)],
      changes: ({ role, project }) => [{ assignRole: { ...holder, organization, role, project } }],
    })
  );
}

export interface Assignment {
  role: Named;
  project: Named | null;
  viewerCanRevoke: boolean;
}

export const ASSIGNMENT = `role { ${NAMED.roles} } project { ${NAMED.projects} } viewerCanRevoke`;

export function assignmentRow(
  context: Context,
  { role, project, viewerCanRevoke }: Assignment,
  holder: Holder,
  name: string,
): Content {
  const what = context.text("inScope", { name: role.label, scope: scope(context, project) });
  const input = { ...holder, role: role.id, project: project?.id };
  return row(
    role.label,
    [scope(context, project)],
    viewerCanRevoke && removal(context, "revoke", context.text("heldBy", { what, name }), "revokeRole", input),
  );
}

export function leaveTeam(context: Context, person: Named, team: Named & { managedByDirectory: boolean }): Content {
  const [place, input] = [
    context.text("placeIn", { name: person.label, team: team.label }),
    { user: person.id, team: team.id },
  ];
  return (
    context.rights.manageTeams &&
    removal(
      context,
      "removeFromTeam",
      place,
      "removeTeamMember",
      input,
      directoryWarning(context, team.managedByDirectory),
    )
  );
}
