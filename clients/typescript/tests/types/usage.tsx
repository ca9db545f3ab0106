// Each line that is marked must not compile, and all others must.

import express, { type Request } from "express";
import { Grantbook } from "grantbook";
import { requirePermission } from "grantbook/express";
import { withPermission } from "grantbook/fetch";
import "grantbook/members";
import { Can, useCan } from "grantbook/react";
import type { Permission } from "../../../../examples/frontend/src/permissions.js";

declare module "grantbook" {
  interface Register {
    permission: Permission;
  }
}

const grantbook = new Grantbook({ url: "http://localhost", key: "key" });

await grantbook.can({ permission: "deploys.run" });
// @ts-expect-error
await grantbook.can({ permission: "deploys.rnu" });
// @ts-expect-error
await grantbook.accessScope({ permission: "deploys.rnu" });
await grantbook.apply([{ grantPermission: { user: "ada", permission: "deploys.run" } }]);
// @ts-expect-error
await grantbook.apply([{ grantPermission: { user: "ada", permission: "deploys.rnu" } }]);

const subjectOf = (request: Request<{ tenant: string }>) => ({
  user: request.get("X-User"),
  organization: request.params.tenant,
});
express().post(
  "/:tenant",
  requirePermission(grantbook, "deploys.run", subjectOf),
  (_, response) => void response.end(),
);
// @ts-expect-error
requirePermission(grantbook, "deploys.rnu", subjectOf);

const userOf = (request: globalThis.Request) => ({ user: request.headers.get("X-User") });
withPermission(grantbook, "deploys.run", userOf, (request) => new Response(request.url));
// @ts-expect-error
withPermission(grantbook, "deploys.rnu", userOf, () => new Response());

export function Buttons() {
  useCan("deploys.run");
  // @ts-expect-error
  useCan("deploys.rnu");
  // @ts-expect-error
  return [<Can key="right" permission="deploys.run" />, <Can key="wrong" permission="deploys.rnu" />];
}

document.createElement("grantbook-members").texts = { people: "Personen" };
// @ts-expect-error
document.createElement("grantbook-members").texts = { poeple: "Personen" };
