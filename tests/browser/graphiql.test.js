import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { adminKey, browse, change, picture, post, serve } from "./support.js";

const modules = fileURLToPath(new URL("node_modules", import.meta.url));

async function run(page, tab, words) {
  await page.getByRole("tab").filter({ hasText: tab }).getByRole("button").first().click();
  await page.locator(".graphiql-query-editor").getByText(tab, { exact: true }).waitFor();
  // GraphiQL takes up a tab's operation name 100 ms after its text.
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 300)));
  await page.getByRole("button", { name: /Execute query/ }).click();
  if (words) await page.locator(".result-window").getByText(words).first().waitFor();
}

test("from a local folder, each example tab works on the demo", async (t) => {
  const [url, { page, errors }] = [await serve(t, "--graphiql-folder", modules), await browse(t)];
  await page.goto(url);
  await run(page, "Check", "Paste a key into the field");
  await page.getByLabel("API key or token").fill(adminKey);
  await page.getByText("Calling as").waitFor();
  await run(page, "Check", "true");
  await run(page, "Why", "Bookkeeper");
  await picture(page, "graphiql");
  await run(page, "WhoCan", "Ben Lindqvist");
  await run(page, "Preview", "Fatima Haddad");
  await run(page, "Feed");
  const event = page.locator(".result-window").getByText("night-shift");
  for (let number = 0; (await event.count()) === 0; number++) {
    assert.ok(number < 100, "the feed shows no change");
    await change(url, `createTeam(input: {organization: "northwind", slug: "night-shift-${number}"})`);
    await page.waitForTimeout(300);
  }
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByText("Subscription", { exact: true }).first().waitFor();
  assert.deepEqual(errors, []);
  assert.ok(!(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).includes(adminKey));
});

test("from the CDN, only the pinned scripts run", async (t) => {
  const [url, { page, errors }] = [await serve(t), await browse(t)];
  let addition = "";
  // The installed packages stand in for the CDN, which serves the same files.
  await page.route(/^https:/, async (route) => {
    const path = modules + new URL(route.request().url()).pathname.replace(/@[^/]+/, "");
    const body = Buffer.concat([await readFile(path), Buffer.from(addition)]);
    const contentType = path.endsWith(".css") ? "text/css" : "text/javascript";
    await route.fulfill({ body, contentType, headers: { "Access-Control-Allow-Origin": "*" } });
  });
  await page.goto(url);
  await page.getByRole("button", { name: /Execute query/ }).waitFor();
  assert.deepEqual(errors, []);
  await assert.rejects(page.addScriptTag({ content: "globalThis.ran = true" }), /Content Security Policy/);
  addition = ";globalThis.ran = true";
  await page.reload();
  assert.ok(errors.some((error) => error.includes("integrity")));
  assert.equal(await page.evaluate(() => globalThis.ran), undefined);
});

async function open(t) {
  const [url, { page, errors }] = [await serve(t, "--graphiql-folder", modules), await browse(t)];
  await page.goto(url);
  return { url, page, errors };
}

test("a subscription asks for a key at once, uses the new one, and says when that is revoked", async (t) => {
  const { url, page } = await open(t);
  page.setDefaultTimeout(10_000);
  await run(page, "Feed", "Paste a key into the field");
  const query = 'mutation { createApiKey(input: {name: "explorer", level: ADMIN}) { secret apiKey { id } } }';
  const { secret, apiKey } = (await post(url, { query })).data.createApiKey;
  await page.getByLabel("API key or token").fill(secret);
  await page.getByText("Calling as explorer").waitFor();
  await run(page, "Feed");
  for (let number = 0; (await page.locator(".result-window").getByText("night-shift").count()) === 0; number++) {
    assert.ok(number < 100, "the feed shows no change");
    await change(url, `createTeam(input: {organization: "northwind", slug: "night-shift-${number}"})`);
    await page.waitForTimeout(300);
  }
  await change(url, `revokeApiKey(input: {key: "${apiKey.id}"})`);
  await page.locator(".result-window").getByText(/does not work|UNAUTHENTICATED/).waitFor();
  await page.getByText("Calling as").waitFor({ state: "detached" });
  assert.match(await page.locator("#status").textContent(), /revoked/);
});

test("a key in the Headers pane is neither sent nor stored", async (t) => {
  const { page } = await open(t);
  const earlier = JSON.stringify({ queries: [{ query: "{ viewer { name } }", headers: adminKey }] });
  await page.evaluate((history) => localStorage.setItem("graphiql:queries", history), earlier);
  await page.reload();
  await page.getByRole("button", { name: "Headers", exact: true }).click();
  await page.locator(".graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror").click();
  await page.keyboard.insertText(JSON.stringify({ Authorization: `Bearer ${adminKey}` }));
  await run(page, "Check", "API key or token");
  await page.waitForFunction(() => localStorage.getItem("graphiql:queries").includes("canAccess"));
  await page.waitForTimeout(1000);
  assert.ok(!(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).includes(adminKey));
});

test("a closed example can be opened again", async (t) => {
  const { page, errors } = await open(t);
  const tab = page.getByRole("tab").filter({ hasText: "WhoCan" });
  await tab.hover();
  await tab.getByRole("button", { name: "Close Tab" }).click();
  await tab.waitFor({ state: "detached" });
  await page.getByLabel("Examples").selectOption({ label: "WhoCan" });
  await page.getByLabel("API key or token").fill(adminKey);
  await run(page, "WhoCan", "Ben Lindqvist");
  await run(page, "Check", "true");
  await page.waitForTimeout(1000);
  await page.reload();
  await page.getByRole("tab").first().waitFor();
  assert.deepEqual(await page.getByRole("tab").allInnerTexts(), ["Check", "Why", "Preview", "Feed", "WhoCan"]);
  assert.deepEqual(errors, []);
});

test("without the CDN, the page says what failed and how to mend it", async (t) => {
  const [url, { page }] = [await serve(t), await browse(t)];
  await page.route(/^https:/, (route) => route.abort());
  await page.goto(url);
  await picture(page, "graphiql-offline");
  assert.match(await page.locator("main").innerText(), /could not be loaded from unpkg[^]*npm install graphiql[^]*--graphiql-folder/);
});
