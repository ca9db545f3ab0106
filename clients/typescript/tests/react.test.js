import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { browse, demo, listen } from "./support.js";

const entryPoints = [fileURLToPath(new URL("react-app.jsx", import.meta.url))];
const [script] = buildSync({ entryPoints, bundle: true, write: false, jsx: "automatic" }).outputFiles;

async function open() {
  const origin = await listen((_, response) => response.setHeader("Content-Type", "text/html").end("<main></main>"));
  const [server, { page }] = [await demo("--cors-origin", origin), await browse()];
  const tokenOf = async (user) => (await server.grantbook.issueUserToken({ user })).token;
  const load = async () => {
    await page.goto(origin);
    await page.addScriptTag({ content: script.text });
  };
  const draw = (token) => page.evaluate((given) => globalThis.draw(...given), [server.url, token]);
  const shows = (text) => expect.poll(() => page.locator("main").textContent()).toBe(text);
  return { server, page, tokenOf, load, draw, shows };
}

const BOOKKEEPER = { organization: "northwind", user: "ben", role: "bookkeeper" };

test("the four states differ, follow access, and do not outlive a token", async () => {
  const { server, page, tokenOf, load, draw, shows } = await open();
  const sizes = new Set();
  page.on(
    "request",
    (request) => request.method() === "POST" && sizes.add(request.postDataJSON().variables.checks.length),
  );
  await load();
  expect(await draw(null)).toBe("loading loading");
  await draw(await tokenOf("ben"));
  await shows("Deploy denied");
  await server.grantbook.apply({ assignRole: BOOKKEEPER });
  await shows("Deploy allowed");
  expect(sizes.has(1)).toBe(false);

  expect(await draw(await tokenOf("emre"))).toBe("loading loading");
  await shows("denied denied");
  await draw(await tokenOf("ben"));
  await shows("Deploy allowed");
  await server.grantbook.apply({ setUserActive: { user: "ben", active: false } });
  await shows("UNAUTHENTICATED failed");
  await draw(await tokenOf("emre"));
  await shows("denied denied");
  await server.stop();
  await shows("UNAVAILABLE failed");
});

test("a socket that is cut without notice leaves no stale yes", async () => {
  const { server, page, tokenOf, load, draw, shows } = await open();
  await page.routeWebSocket(/graphql/, () => {});
  await load();
  await server.grantbook.apply({ assignRole: BOOKKEEPER });
  await draw(await tokenOf("ben"));
  await shows("Deploy allowed");
  await server.grantbook.apply({ revokeRole: BOOKKEEPER });
  await shows("Deploy denied");
});
