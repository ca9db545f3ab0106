import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { browse, change, picture, serve } from "./support.js";

/** Serves the built example, and gives its origin. */
async function site(t) {
  const server = createServer((request, response) => {
    const [file, type] = request.url === "/" ? ["index.html", "text/html"] : ["dist/main.js", "text/javascript"];
    const path = new URL(`../../examples/frontend/public/${file}`, import.meta.url);
    response.writeHead(200, { "Content-Type": type, Connection: "close" }).end(readFileSync(path));
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

async function signIn(page, origin, url) {
  await page.goto(origin);
  await page.getByLabel("Server").fill(url);
  await page.getByLabel("Password").fill("correct horse");
  await page.getByRole("button", { name: "Sign in" }).click();
}

test("the button follows access, on the configured origin only", async (t) => {
  const [origin, { page, errors }] = [await site(t), await browse(t)];
  const url = await serve(t, "--cors-origin", origin);
  const [button, membership] = [page.locator("#deploy"), '{organization: "northwind", team: "platform", user: "ada"}'];
  await change(url, 'setPassword(input: {user: "ada", password: "correct horse"})');
  await signIn(page, origin, url);
  await button.waitFor();
  await picture(page, "example");
  for (const [field, state] of [
    [`removeTeamMember(input: ${membership})`, "hidden"],
    [`addTeamMember(input: ${membership})`, "visible"],
    ['setUserActive(input: {user: "ada", active: false})', "hidden"],
  ]) {
    await change(url, field);
    await button.waitFor({ state });
  }
  assert.deepEqual(errors, []);

  await change(url, 'setUserActive(input: {user: "ada", active: true})');
  const sockets = [];
  await page.routeWebSocket(/graphql/, (socket) => {
    if (sockets.push(socket) === 1) socket.connectToServer();
    else socket.close({ code: 4403 });
  });
  await signIn(page, origin, url);
  await button.waitFor();
  await sockets[0].close({ code: 1012 });
  await button.waitFor({ state: "hidden" });

  await signIn(page, await site(t), url);
  await page.getByText("Failed to fetch").waitFor();
  assert.ok(errors.some((error) => error.includes("CORS")));
});
