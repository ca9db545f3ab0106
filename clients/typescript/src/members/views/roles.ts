// The roles, and the matrix of one role's permissions.

import { html } from "lit";
import { live } from "lit/directives/live.js";
import { action, removal } from "../actions.js";
import { type Content, type Context, NAMED, type Named } from "../context.js";
import { input } from "../fields.js";
import { fetchAll, list, ORGANIZATION, paged } from "../list.js";
import { button, heading, loaded, row } from "../parts.js";

export interface Role extends Named {
  description: string | null;
  viewerCanUpdate: boolean;
  viewerCanDelete: boolean;
}

interface Permission {
  key: string;
  description: string | null;
  restricted: boolean;
  resource: { name: string };
  action: { name: string };
  impliedBy?: { nodes: { key: string }[] };
}

export function roles(context: Context): Content {
  const { organization, rights, text } = context;
  const creating =
    rights.manageRoles &&
    action(context, "newRole", undefined, {
      fields: () => [input("label", text("name")), input("name", text("shortName"))],
      changes: (values) => [{ createRole: { ...values, organization } }],
    });
  const source = {
    path: [ORGANIZATION, "roles"],
    selection: `${NAMED.roles} description viewerCanUpdate viewerCanDelete`,
  };
  const roleRow = (item: Role): Content =>
    row(
      button(item.label, () => context.go({ section: "roles", item }), "link"),
      [item.description],
    );
  return html`${heading(text("roles"), creating)}${list(context, text("roles"), source, roleRow)}`;
}

export function role(context: Context, it: Role): Content {
  const leave = (): void => context.go({ section: "roles" });
  const source = {
    path: [ORGANIZATION, "role(name: $role)", "permissions"],
    selection: "key",
    variables: { role: it.id },
  };
  const stored = context.queries.load(
    `role ${it.id}`,
    async () => new Set((await fetchAll<Permission>(context, source)).map(({ key }) => key)),
  );
  const deleting =
    it.viewerCanDelete &&
    removal(context, "deleteRole", it.label, "deleteRole", { role: it.id, force: true }, { onDone: leave });
  return [
    heading(it.label, deleting, button(context.text("back"), leave)),
    loaded(context, stored, (keys) => matrix(context, it, keys)),
  ];
}

/** Only the ticks that the user has changed are sent, so a save undoes no other admin's edit. */
function matrix(context: Context, it: Role, stored: Set<string>): Content {
  const { organization, rights, text } = context;
  const edits = context.state("edits", new Map<string, boolean>());
  const has = (key: string): boolean => edits.get(key) ?? stored.has(key);
  const [add = [], remove = []] = [true, false].map((wanted) => [...edits.keys()].filter((key) => has(key) === wanted));
  const discard = (): void => {
    edits.clear();
    context.redraw();
  };
  const cell = ({ key, description, action: { name }, impliedBy }: Permission): Content => {
    const toggle = (): void => {
      if (!edits.delete(key)) edits.set(key, !stored.has(key));
      context.redraw();
    };
    const isImplied = !has(key) && impliedBy?.nodes.some((other) => has(other.key));
    return html`<label class="tick" title=${description ?? key}>
      <input type="checkbox" .checked=${live(has(key))} ?disabled=${!it.viewerCanUpdate} @change=${toggle} />
      <span>${name} ${isImplied ? html`<small class="muted">${text("implied")}</small>` : ""}</span>
    </label>`;
  };
  const grid = (permissions: Permission[]): Content =>
    [...new Set(permissions.map(({ resource }) => resource.name))].map((name) => {
      const cells = permissions.filter(({ resource }) => resource.name === name).map(cell);
      return html`<div class="resource" role="group" aria-label=${name}>
        <strong>${name}</strong>
        <div>${cells}</div>
      </div>`;
    });
  const implications =
    rights.viewAccess || rights.manageRoles ? "impliedBy: impliedByTransitively(first: 200) { nodes { key } }" : "";
  const source = {
    path: ["permissions"],
    selection: `key description restricted resource { name } action { name } ${implications}`,
    pageSize: 100,
  };
  // No tenant can give a restricted permission.
  const isOffered = ({ key, restricted }: Permission): boolean => !restricted || stored.has(key);
  const saving = action(context, "saveChanges", it.label, {
    changes: () => [{ changeRolePermissions: { organization, role: it.id, add, remove } }],
    onDone: discard,
  });
  return html`${paged<Permission>(context, text("permissions"), source, (page) => grid(page.filter(isOffered)))}
    <div class="bar pending" ?hidden=${edits.size === 0}>
      <span role="status">${text("pendingEdits", { added: add.length, removed: remove.length })}</span>
      <div class="actions">${button(text("discard"), discard)}${saving}</div>
    </div>`;
}
