import express from "express";
import { Grantbook } from "grantbook";
import { requirePermission } from "grantbook/express";
import { withPermission } from "grantbook/fetch";
import { expect, test } from "vitest";
import { demo, listen } from "./support.js";

const place = { organization: "northwind", project: "storefront" };

test("Express lets only a yes through", async () => {
  const { url, key, stop } = await demo();
  const grantbook = new Grantbook({ url, key, timeout: 2000 });
  const subjectOf = (request) =>
    request.query.user === "route" ? Promise.reject("route") : { ...place, user: request.query.user };
  const app = express().set("env", "test");
  app.get("/", requirePermission(grantbook, "deploys.run", subjectOf), (_, response) => response.sendStatus(201));
  app.get("/", (_, response) => response.sendStatus(202));
  const address = await listen(app);
  const status = async (user) => (await fetch(`${address}/?user=${user}`)).status;
  expect(await Promise.all(["ben", "emre", "", "route"].map(status))).toEqual([201, 403, 401, 500]);
  await stop();
  expect(await status("ben")).toBe(500);
});

test("a fetch handler runs only after a yes", async () => {
  const { url, key, stop } = await demo();
  const grantbook = new Grantbook({ url, key, timeout: 2000 });
  const subjectOf = (request, { project }) => ({ ...place, project, user: request.headers.get("X-User") });
  const handler = withPermission(
    grantbook,
    "deploys.run",
    subjectOf,
    (_, { project }) => new Response(project, { status: 201 }),
  );
  const ask = (user) => handler(new Request("http://localhost", { headers: { "X-User": user } }), place);
  expect((await Promise.all(["ben", "emre", ""].map(ask))).map(({ status }) => status)).toEqual([201, 403, 401]);
  await stop();
  await expect(ask("ben")).rejects.toMatchObject({ code: "UNAVAILABLE" });
});
