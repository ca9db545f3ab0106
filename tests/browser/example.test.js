import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { behindNginx } from "./nginx.js";
import { publicClient, startProvider } from "./provider.js";
import { browse, change, picture, serve } from "./support.js";

/** Serves the built example, and gives its origin. */
async function site(t) {
  const server = createServer((request, response) => {
    const [file, type] = request.url.endsWith(".js") ? ["dist/main.js", "text/javascript"] : ["index.html", "text/html"];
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
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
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
  await page.getByText("Your session has ended.").waitFor();
  await page.getByRole("button", { name: "Sign in", exact: true }).waitFor();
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
  await page.route(/graphql/, (route) => route.abort());
  await button.waitFor({ state: "hidden" });

  await page.unroute(/graphql/);
  await signIn(page, await site(t), url);
  await page.getByText("Failed to fetch").waitFor();
  assert.ok(errors.some((error) => error.includes("CORS")));
});

// The token lasts 3 seconds and the server's leeway 30, so nginx has time to cut a silent socket twice.
test("it signs in at a provider, and stays subscribed behind nginx through its token's expiry", async (t) => {
  const [origin, { page, errors }] = [await site(t), await browse(t)];
  const { url: issuer, close } = await startProvider([publicClient("storefront", `${origin}/`)], 3);
  t.after(close);
  const url = await serve(t, "--cors-origin", origin, "--oidc-issuer", issuer, "--oidc-audience", "grantbook");
  const proxy = await behindNginx(t, url, 14);
  await page.addInitScript(() => {
    window.closings = [];
    window.WebSocket = class extends WebSocket {
      constructor(...given) {
        super(...given);
        this.addEventListener("close", ({ code }) => window.closings.push(code));
      }
    };
  });
  await page.goto(origin);
  await page.getByLabel("Server").fill(proxy);
  await page.getByLabel("Issuer").fill(issuer);
  await page.getByLabel("Client ID").fill("storefront");
  await picture(page, "example-form");
  await page.getByRole("button", { name: "Sign in at the provider" }).click();
  await page.getByLabel("Name").fill("ada");
  await page.getByRole("button", { name: "Continue" }).click();
  const button = page.locator("#deploy");
  await button.waitFor();

  await page.waitForFunction(() => window.closings.length > 0, null, { timeout: 90_000 });
  await button.waitFor();
  await change(url, 'removeTeamMember(input: {organization: "northwind", team: "platform", user: "ada"})');
  await page.getByText("You may not deploy.").waitFor();
  assert.equal(await button.isHidden(), true);
  assert.deepEqual([await page.evaluate(() => window.closings), errors], [[4403], []]);
});

test("a browser may send the headers of clients and tracers", async (t) => {
  const [origin, { page }] = [await site(t), await browse(t)];
  const url = await serve(t, "--cors-origin", origin);
  await page.goto(origin);
  const status = await page.evaluate(async (server) => {
    const headers = { traceparent: "00-1-2-01", "apollographql-client-name": "web", "sentry-trace": "1" };
    return (await fetch(`${server}/graphql?query={__typename}&operationName=&variables=&extensions=`, { headers })).status;
  }, url);
  assert.equal(status, 200);
});
