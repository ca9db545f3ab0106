// Who would gain and lose what.

import { html } from "lit";
import type { Content, Context } from "./context.js";
import { mayList } from "./session.js";

interface Totals {
  totalCount: number;
  nodes: { permission: string; project: string | null; users: number }[];
}

interface People {
  nodes: { user: string; displayName: string }[];
}

export interface Impact {
  usersLosing: number;
  usersGaining: number;
  lost: Totals;
  gained: Totals;
  losses?: People;
  gains?: People;
  endedApiKeys: { totalCount: number } | null;
}

const NAMED_PEOPLE = 5;
const PREVIEW = `mutation($changes: [ChangeInput!]!, $withNames: Boolean!) { it: applyChanges(changes: $changes, dryRun: true) { impact {
  usersLosing usersGaining endedApiKeys { totalCount }
  lost: totals(effect: LOSS, first: 20) { ...totals } gained: totals(effect: GAIN, first: 20) { ...totals }
  losses(first: 200) @include(if: $withNames) { ...people } gains(first: 200) @include(if: $withNames) { ...people } } } }
  fragment totals on ImpactTotalConnection { totalCount nodes { permission project users } }
  fragment people on AccessChangeConnection { nodes { user displayName } }`;

export async function fetchImpact(context: Context, changes: object[]): Promise<Impact> {
  const { impact } = (
    await context.queries.session.send<{ it: { impact: Impact } }>(PREVIEW, {
      changes,
      withNames: context.rights.viewAccess,
    })
  ).it;
  const onProjects = [...impact.lost.nodes, ...impact.gained.nodes].filter(({ project }) => project);
  if (onProjects.length === 0 || !mayList(context.rights, "projects")) return impact;
  // A slug may be an id that means nothing to people.
  const fields = onProjects.map(
    ({ project }, index) => `p${index}: project(slug: ${JSON.stringify(project)}) { name }`,
  );
  const document = `query($organization: String) { it: organization(slug: $organization) { ${fields.join(" ")} } }`;
  const { it } = await context.queries.session.send<{ it: Record<string, { name: string } | null> }>(document, {
    organization: context.organization,
  });
  onProjects.forEach((total, index) => (total.project = it[`p${index}`]?.name ?? total.project));
  return impact;
}

/** It is the same for two previews that show the same. It leaves users' keys out, since a new person gets another in each. */
export function fingerprint(impact: Impact | null): string {
  return JSON.stringify(impact, (name, value: unknown) => (name === "user" ? undefined : value));
}

export function showImpact({ text }: Context, impact: Impact | null): Content {
  if (!impact) return html`<p class="notice danger">${text("noPreview")}</p>`;
  const more = (count: number): string[] => (count > 0 ? [text("andMore", { count })] : []);
  const side = (title: "losing" | "gaining", count: number, totals: Totals, people?: People): Content => {
    const names = [...new Map(people?.nodes.map((it) => [it.user, it.displayName])).values()].slice(0, NAMED_PEOPLE);
    const lines = totals.nodes.map((it) =>
      text("previewLine", { permission: it.permission, scope: it.project ?? text("everywhere"), count: it.users }),
    );
    return count === 0
      ? ""
      : html`<div class="notice ${title === "losing" ? "danger" : ""}">
          <strong>${text(title, { count })}</strong>
          ${people ? html`<p dir="auto">${[...names, ...more(count - names.length)].join(", ")}</p>` : ""}
          <ul>
            ${[...lines, ...more(totals.totalCount - lines.length)].map((line) => html`<li>${line}</li>`)}
          </ul>
        </div>`;
  };
  const keys = impact.endedApiKeys?.totalCount;
  return [
    impact.usersLosing + impact.usersGaining === 0 ? html`<p class="notice">${text("nobodyAffected")}</p>` : "",
    keys ? html`<p class="notice danger">${text("keysEnd", { count: keys })}</p>` : "",
    side("losing", impact.usersLosing, impact.lost, impact.losses),
    side("gaining", impact.usersGaining, impact.gained, impact.gains),
  ];
}
