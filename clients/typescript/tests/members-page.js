// A host page with <grantbook-members> under a strict content security policy, used by keyboard alone.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect } from "vitest";
import { browse, demo, listen } from "./support.js";

export const BUNDLE = readFileSync(new URL("../dist/esm/members.js", import.meta.url));
const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"));
const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Settings</title>
  <link rel="stylesheet" href="/host.css"><script type="module" src="/members.js"></script><script src="/axe.js"></script>
  <main><h1>Settings</h1><grantbook-members></grantbook-members></main>`;
const STYLES = `:root { color-scheme: light dark; font: 15px system-ui; color: light-dark(#1c1e26, #e8e9ee); background: light-dark(#fff, #17181d);
  --grantbook-surface: light-dark(#fff, #17181d) } body { margin: 16px }`;

export async function openMembers(user, prepare) {
  const files = {
    "/": ["text/html", PAGE],
    "/host.css": ["text/css", STYLES],
    "/members.js": ["text/javascript", BUNDLE],
    "/axe.js": ["text/javascript", AXE],
  };
  const origin = await listen((request, response) => {
    const [type, body] = files[request.url] ?? ["image/x-icon", ""];
    const policy = `default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src ${server.url} ${server.url.replace("http", "ws")}; require-trusted-types-for 'script'`;
    response.writeHead(200, { "Content-Type": type, "Content-Security-Policy": policy }).end(body);
  });
  const server = await demo("--cors-origin", origin);
  await prepare?.(server.grantbook);
  const { page, errors } = await browse({ viewport: { width: 390, height: 760 } });
  const host = { user, tokens: [] };
  await page.exposeFunction("issueToken", async () => {
    if (host.user)
      host.tokens.push((await server.grantbook.issueUserToken({ user: host.user, organization: "northwind" })).token);
    return host.user && host.tokens.at(-1);
  });
  await page.goto(origin);
  await page.evaluate(
    (url) => Object.assign(document.querySelector("grantbook-members"), { url, token: () => globalThis.issueToken() }),
    server.url,
  );
  return { ...server, page, errors, host, ...keyboard(page) };
}

function keyboard(page) {
  const settle = () => page.locator('[aria-busy="true"]').first().waitFor({ state: "detached" });
  const front = async () => ((await page.getByRole("dialog").count()) > 0 ? page.getByRole("dialog") : page);

  async function tabTo(target) {
    await target.waitFor();
    await settle();
    for (let presses = 0; !(await target.evaluate((it) => it.matches(":focus"))); presses++) {
      expect(presses, `Tab does not reach ${target}`).toBeLessThan(120);
      await page.keyboard.press("Tab");
    }
  }

  /** Presses each of several buttons, which `>` separates. */
  async function press(names) {
    for (const name of names.split(" > ")) {
      await tabTo((await front()).getByRole("button", { name, exact: true }).first());
      await page.keyboard.press("Enter");
      await settle();
    }
  }

  /** Types into a field. In a list to choose from, that chooses. */
  async function type(label, text) {
    const scope = await front();
    await tabTo(
      ["textbox", "combobox", "searchbox"]
        .map((role) => scope.getByRole(role, { name: label, exact: true }))
        .reduce((one, other) => one.or(other)),
    );
    await page.keyboard.type(text);
  }

  async function tick(group, name) {
    await tabTo(page.getByRole("group", { name: group, exact: true }).getByRole("checkbox", { name }));
    await page.keyboard.press("Space");
  }

  const sees = async (text) => (await front()).getByText(text).filter({ visible: true }).first().waitFor();
  const sections = async () => (
    await page.getByRole("navigation").waitFor(),
    page.getByRole("navigation").getByRole("button").allInnerTexts()
  );

  /** In a light and a dark host, axe finds nothing and nothing is too wide. With SCREENSHOTS set to a folder, it keeps pictures there. */
  async function audit(name) {
    await settle();
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
      expect(
        violations.map(({ id, nodes }) => [id, nodes[0].html, nodes[0].failureSummary]),
        name,
      ).toEqual([]);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`), caret: "initial" });
    }
    expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(390);
  }

  return { settle, press, type, tick, sees, sections, audit };
}
