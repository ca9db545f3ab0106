import { html } from "lit";
import { action } from "../actions.js";
import { type Content, type Context, NAMED, type Named } from "../context.js";
import { input, isChosen, picker, scopePicker } from "../fields.js";
import { list, ORGANIZATION } from "../list.js";
import { button, heading, row } from "../parts.js";

export interface Member extends Named {
  username: string | null;
  email: string | null;
  suspended: boolean;
  managedByDirectory: boolean;
  invitation: { expired: boolean } | null;
}

export const MEMBER = `${NAMED.members} username email suspended managedByDirectory invitation { expired }`;

export function facts({ text }: Context, member: Member): (string | false | null)[] {
  return [
    member.email ?? member.username,
    member.suspended && text("suspended"),
    member.invitation && text(member.invitation.expired ? "invitationExpired" : "invited"),
    member.managedByDirectory && text("managed"),
  ];
}

export function memberRow(context: Context, member: Member, ...actions: Content[]): Content {
  return row(
    button(member.label, () => context.go({ section: "people", item: member }), "link"),
    facts(context, member),
    ...actions,
  );
}

/** Makes an invitation, and gives what is to be sent. */
export async function invite(context: Context, person: { user: string } | { username?: string }): Promise<string> {
  const document = "mutation($input: MemberInput!) { it: inviteMember(input: $input) { secret } }";
  const { it } = await context.queries.session.send<{ it: { secret: string } }>(document, {
    input: { ...person, organization: context.organization },
  });
  return context.invitationLink(it.secret);
}

export function people(context: Context): Content {
  const { organization, rights, text } = context;
  const inviting =
    rights.manageMembers &&
    action(context, "invitePerson", undefined, {
      fields: (dialog) => [
        input("email", text("email")),
        input("name", text("name"), false),
        rights.assignEverywhere
          ? [
              picker(dialog, "role", text("role"), "roles", { none: text("none") }),
              isChosen(dialog, "role") ? scopePicker(dialog) : "",
            ]
          : "",
      ],
      validate: async ({ email }) => {
        const document = `query($organization: String, $email: String) { it: ${ORGANIZATION} { member(username: $email) { key } } }`;
        const { it } = await context.queries.session.send<{ it: { member: object | null } }>(document, {
          organization,
          email,
        });
        if (it.member) throw new Error(text("alreadyMember"));
      },
      changes: ({ email, name, role, project }) => [
        { addMember: { organization, username: email, email, name } },
        ...(role ? [{ assignRole: { organization, username: email, role, project } }] : []),
      ],
      afterChanges: ({ email }) => invite(context, { username: email }),
    });
  // A project's admin sees only those who have access already.
  const assigning =
    rights.assignSomewhere &&
    !rights.assignEverywhere &&
    action(context, "assignRole", undefined, {
      fields: (dialog) => [
        input("username", text("username"), false),
        input("user", text("userKey"), false),
        picker(dialog, "role", text("role"), "roles"),
        scopePicker(dialog),
      ],
      changes: (values) => [{ assignRole: { ...values, organization } }],
    });
  const source = { path: [ORGANIZATION, "members"], selection: MEMBER };
  return html`${heading(text("people"), inviting, assigning)}${list<Member>(context, text("people"), source, (it) => memberRow(context, it))}`;
}
