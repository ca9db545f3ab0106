import type { TemplateResult } from "lit";
import type { Form } from "./form.js";
import type { Queries } from "./queries.js";
import type { Rights } from "./session.js";
import type { Texts } from "./texts.js";

/** Something with the name that the API takes, and the one that people read. */
export interface Named {
  id: string;
  label: string;
}

export interface Question {
  person?: Named;
  permission: string;
  project?: Named;
}

export interface Route {
  section: "myAccess" | "people" | "teams" | "roles" | "why" | "requests" | "log";
  /** The person, team or role that is open. */
  item?: Named;
  question?: Question;
}

export type Translate = (key: keyof Texts, values?: Record<string, string | number>) => string;

/** All that a view has to work with. */
export interface Context {
  organization: string;
  /** The signed-in user's key. */
  user?: string;
  rights: Rights;
  queries: Queries;
  text: Translate;
  locale?: string;
  invitationLink(secret: string): string;
  /** What a view keeps until the user leaves it, or a dialog until it closes. Call `redraw` after changing it. */
  state<State>(key: string, initial: State): State;
  redraw(): void;
  go(route: Route): void;
  open(form: Form): void;
}

export type Content = TemplateResult | string | undefined | false | null | Content[];

/** The fields that give a `Named` of each kind. */
export const NAMED = {
  members: "id: key label: displayName",
  teams: "id: slug label: name",
  projects: "id: slug label: name",
  roles: "id: name label",
  permissions: "id: key label: key",
};
