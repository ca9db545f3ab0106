import { action } from "../actions.js";
import type { Content, Context } from "../context.js";
import { input } from "../fields.js";
import { section, type Source } from "../list.js";
import { button, heading, row, time } from "../parts.js";

interface AccessRequest {
  id: string;
  member: { key: string; displayName: string; suspended: boolean };
  state: "OPEN" | "APPROVED" | "DENIED" | "WITHDRAWN";
  summary: string;
  reason: string;
  note: string | null;
  createdAt: string;
  viewerCanDecide: boolean;
}

const REQUEST = "id member { key displayName suspended } state summary reason note createdAt viewerCanDecide";

/** Sends a mutation whose answer nobody reads. */
async function send({ queries }: Context, document: string, given: object): Promise<undefined> {
  await queries.session.send(document, { input: given });
}

export function askFor(context: Context, label: string, wish: object): Content {
  const document = "mutation($input: AccessRequestInput!) { requestAccess(input: $input) { id } }";
  return action(context, "askForIt", label, {
    fields: () => input("reason", context.text("whyNeeded")),
    afterChanges: ({ reason }) => send(context, document, { ...wish, reason, organization: context.organization }),
    doneText: context.text("sent"),
  });
}

export function requests(context: Context): Content {
  const { rights, text } = context;
  const source = (filter: string): Source => ({
    path: [`accessRequests(organization: $organization${filter})`],
    selection: REQUEST,
  });
  return [
    heading(text("requests"), context.user && button(text("askForAccess"), () => context.go({ section: "why" }))),
    rights.assignSomewhere || rights.manageTeams
      ? section<AccessRequest>(context, text("inbox"), source(", inbox: true"), (it) => requestRow(context, it, true))
      : "",
    section<AccessRequest>(context, text("allRequests"), source(""), (it) => requestRow(context, it, false)),
  ];
}

function requestRow(context: Context, it: AccessRequest, isInbox: boolean): Content {
  const { text } = context;
  const title = text("actionOn", { action: it.member.displayName, name: it.summary });
  const decision = (approve: boolean): Content =>
    action(context, approve ? "approve" : "deny", title, {
      intro: it.reason,
      isDestructive: !approve,
      changes: () => [{ decideAccessRequest: { request: it.id, approve } }],
    });
  const document = "mutation($input: WithdrawAccessRequestInput!) { withdrawAccessRequest(input: $input) { changed } }";
  const isOwn = it.state === "OPEN" && it.member.key === context.user;
  return row(
    title,
    [
      !isInbox && text(it.state),
      it.member.suspended && text("suspended"),
      time(context, it.createdAt),
      it.reason,
      it.note && text("answer", { note: it.note }),
    ],
    ...(isInbox && it.viewerCanDecide ? [decision(false), decision(true)] : []),
    isOwn &&
      action(context, "withdraw", it.summary, { afterChanges: () => send(context, document, { request: it.id }) }),
  );
}
