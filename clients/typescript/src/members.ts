// Importing this defines the element <grantbook-members>.

import type { PermissionKey } from "./index.js";
import { MembersElement } from "./members/element.js";
import { DEFAULT_TEXTS, type Texts } from "./members/texts.js";

export type { Texts };

/** The English texts, which `texts` can replace. */
export const defaultTexts: Readonly<Texts> = DEFAULT_TEXTS;

/** An organization's people, teams, roles, requests and log, as far as the signed-in user may see and change them. */
export interface GrantbookMembers extends HTMLElement {
  /** The server's address, without `/graphql`. */
  url?: string;
  /** The organization's slug. A token that is bound to one needs none. */
  organization?: string;
  /** Gives the user's token. It is called again when that has expired. Setting another function drops all that is shown. */
  token?: () => string | Promise<string>;
  texts?: Partial<Texts>;
  /** Turns an invitation's secret into the link that the admin is to send. Without it, the secret itself is shown. */
  invitationLink?: (secret: string) => string;
  /** Opens "Why?" for the user. After a no, they can ask for access there. Call it after setting `url` and `token`. */
  explain(permission: PermissionKey, project?: string): Promise<void>;
}

declare global {
  interface HTMLElementTagNameMap {
    "grantbook-members": GrantbookMembers;
  }
}

if (!customElements.get("grantbook-members")) customElements.define("grantbook-members", MembersElement);
