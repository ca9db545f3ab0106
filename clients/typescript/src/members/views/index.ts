import type { Content, Context, Route } from "../context.js";
import { mayList } from "../session.js";
import { log } from "./log.js";
import { people } from "./people.js";
import { myAccess, person } from "./person.js";
import { requests } from "./requests.js";
import { type Role, role, roles } from "./roles.js";
import { type Team, team, teams } from "./teams.js";
import { why } from "./why.js";

/** The sections that the user has a use for. The first one opens. */
export function sections({ rights, user }: Context): Route["section"][] {
  const isShown = {
    people: mayList(rights, "members"),
    teams: mayList(rights, "teams"),
    roles: mayList(rights, "roles"),
    myAccess: user,
    why: true,
    requests: true,
    log: rights.viewLog,
  };
  return (Object.keys(isShown) as Route["section"][]).filter((section) => isShown[section]);
}

export function view(context: Context, { section, item, question }: Route): Content {
  switch (section) {
    case "people":
      return item ? person(context, item) : people(context);
    case "teams":
      return item ? team(context, item as Team) : teams(context);
    case "roles":
      return item ? role(context, item as Role) : roles(context);
    case "myAccess":
      return myAccess(context, context.user ?? "");
    case "why":
      return why(context, question);
    case "requests":
      return requests(context);
    case "log":
      return log(context);
  }
}
