import type { PermissionKey } from "./index.js";

/** Whom a question is about. With a user's own token, leave both fields out. */
export interface Person {
  /** Your application's id for them. */
  user?: string;
  /** What the organization calls them, in place of `user`. */
  username?: string;
}

export interface Scope {
  /** Its slug. A credential that is bound to an organization may leave it out. */
  organization?: string;
  /** Its slug. Without it, the organization as a whole. */
  project?: string;
}

export interface Check extends Person, Scope {
  permission: PermissionKey;
}

/** Where someone has a permission. */
export interface AccessScope {
  organizationWide: boolean;
  /** The projects' slugs. It is empty if `organizationWide` is true. */
  projects: string[];
}

type Member = Person & Pick<Scope, "organization">;
type Assignment = Person & Scope & { role: string; team?: string };

/** The input of each change. The server's schema describes their fields. */
export interface ChangeInputs {
  createUser: { key: string; email?: string; name?: string };
  updateUser: { user: string; email?: string | null; name?: string | null };
  setUserActive: { user: string; active: boolean };
  deleteUser: { user: string };
  createOrganization: { slug: string; name?: string; owner?: string };
  updateOrganization: { organization?: string; name: string };
  deleteOrganization: { organization: string };
  createProject: { organization?: string; slug: string; name?: string };
  updateProject: { organization?: string; project: string; name: string };
  deleteProject: { organization?: string; project: string };
  createTeam: { organization?: string; slug: string; name?: string; parent?: string; isDefault?: boolean };
  deleteTeam: { organization?: string; team: string };
  addMember: Member & { email?: string; name?: string; defaultTeams?: boolean };
  suspendMember: Member;
  restoreMember: Member;
  removeMember: Member;
  addTeamMember: Member & { team: string };
  removeTeamMember: Member & { team: string };
  assignRole: Assignment;
  revokeRole: Assignment;
  grantPermission: Check;
  revokePermission: Check;
}

/** One change, such as `{ assignRole: { organization: "acme", user: "ada", role: "editor" } }`. */
export type Change = { [Name in keyof ChangeInputs]: Pick<ChangeInputs, Name> }[keyof ChangeInputs];

export interface ChangeOptions {
  /** The audit log keeps it. */
  reason?: string;
  /** Says whether anything would change, and changes nothing. */
  dryRun?: boolean;
  /** Creating what exists already is then no conflict, so the changes can be sent again after a lost answer. */
  repeatable?: boolean;
}

export interface ChangeResult {
  changed: boolean;
  /** Its id in the audit log, if it changed anything. */
  changeId: string | null;
}

export interface UserToken {
  token: string;
  /** In RFC 3339. */
  expiresAt: string;
}
