// Who is signed in, and the client that calls as them.

import { Grantbook, GrantbookError } from "../index.js";

/** What the server says that the user may do. It only decides what is offered: the server checks each request. */
export interface Rights {
  viewAccess: boolean;
  manageMembers: boolean;
  suspendMembers: boolean;
  manageTeams: boolean;
  manageProjects: boolean;
  manageRoles: boolean;
  assignEverywhere: boolean;
  assignSomewhere: boolean;
  viewLog: boolean;
}

export interface Identity {
  viewer: { user: { key: string } | null };
  organization: (Rights & { slug: string }) | null;
}

export const IDENTITY = `query($organization: String) { viewer { user { key } } organization(slug: $organization) { slug
  viewAccess: viewerCanViewAccess manageMembers: viewerCanManageMembers suspendMembers: viewerCanSuspendMembers
  manageTeams: viewerCanManageTeams manageProjects: viewerCanManageProjects manageRoles: viewerCanManageRoles
  assignEverywhere: viewerCanManageAssignments assignSomewhere: viewerCanManageAnyAssignments viewLog: viewerCanViewAudit } }`;

export type ListName = "members" | "teams" | "roles" | "projects" | "permissions";

export function mayList(rights: Rights, list: ListName): boolean {
  const managers = {
    members: rights.manageMembers || rights.suspendMembers || rights.manageTeams,
    teams: rights.manageTeams,
    projects: rights.manageProjects,
    roles: rights.manageRoles,
    permissions: rights.manageRoles,
  };
  return rights.viewAccess || rights.assignSomewhere || managers[list];
}

/** Keeps the token until it is refused, and then asks the host for another. */
export class Session {
  readonly #url: string;
  readonly #getToken: () => string | Promise<string>;
  readonly #onOtherUser: () => void;
  readonly #client: Grantbook;
  #token?: Promise<string>;
  /** The user and the organization of the first token. Each later one must have the same. */
  #caller?: string;

  constructor(url: string, getToken: () => string | Promise<string>, onOtherUser: () => void) {
    [this.#url, this.#getToken, this.#onOtherUser] = [url, getToken, onOtherUser];
    this.#client = new Grantbook({ url, key: () => this.#currentToken(), timeout: 30_000 });
  }

  async send<Data>(document: string, variables: object): Promise<Data> {
    const send = (): Promise<Data> =>
      this.#client[document.startsWith("mutation") ? "mutate" : "query"]<Data>(document, variables);
    const token = this.#currentToken();
    await token;
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof GrantbookError) || error.code !== "UNAUTHENTICATED") throw error;
      if (this.#token === token) this.#token = undefined;
      return send();
    }
  }

  watchAccess(listener: () => void): () => void {
    return this.#client.watchAccess(listener);
  }

  #currentToken(): Promise<string> {
    return (this.#token ??= this.#newToken().catch((error: unknown) => {
      this.#token = undefined;
      throw error;
    }));
  }

  /** Nothing that one user saw or began may go on under another's token. */
  async #newToken(): Promise<string> {
    const key = await this.#getToken();
    const ended = new GrantbookError("The session has ended.", { code: "UNAUTHENTICATED" });
    if (!key) throw ended;
    const caller = JSON.stringify(
      await new Grantbook({ url: this.#url, key }).query("{ viewer { name organization { id } } }"),
    );
    if ((this.#caller ??= caller) === caller) return key;
    this.#onOtherUser();
    throw ended;
  }
}
