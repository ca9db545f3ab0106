import { gzipSync } from "node:zlib";
import { Grantbook } from "grantbook";
import { expect, test } from "vitest";
import { BUNDLE, openMembers } from "./members-page.js";

const organization = "northwind";
const HTML = "<img src=x onerror=alert(1)>";

function can({ grantbook }, user, permission, project) {
  return grantbook.can({ organization, user, permission, project });
}

async function asUser({ url, grantbook }, user) {
  return new Grantbook({ url, key: (await grantbook.issueUserToken({ user })).token });
}

test("it is under 60 kB, gzipped", () => {
  expect(gzipSync(BUNDLE).length).toBeLessThan(60_000);
});

test("an owner invites, gives, explains and takes away", async () => {
  const app = await openMembers("ada", (grantbook) =>
    grantbook.apply({ updateMember: { organization, user: "emre", name: HTML } }),
  );
  const { press, type, sees, audit } = app;
  expect(await app.sections()).toEqual(["People", "Teams", "Roles", "Your access", "Why?", "Requests", "Log"]);
  await audit("people");
  await press("Invite a person");
  await type("Email", "noor@example.com");
  await type("Role", "Bookkeeper");
  await press("Preview");
  expect(await app.page.getByRole("combobox", { name: "Where" }).evaluate((it) => it.validity.valueMissing)).toBe(true);
  await type("Where", "Whole");
  await audit("invite");
  await press("Preview");
  await sees("billing.manage (Whole organization), for 1");
  await press("Invite a person");
  expect(await app.page.getByRole("dialog").getByRole("textbox").inputValue()).toMatch(/^gbi_/);
  await audit("invited");

  await press(`Close > ${HTML} > Assign a role: ${HTML}`);
  await type("Role", "Maintainer");
  await type("Where", "Checkout");
  await press("Preview");
  await sees("deploys.run (Checkout), for 1");
  await sees("Role: Maintainer");
  await type("A reason for the log (optional)", "On call");
  expect(await can(app, "emre", "deploys.run", "checkout")).toBe(false);
  await press("Assign a role");
  expect(await can(app, "emre", "deploys.run", "checkout")).toBe(true);
  await audit("person");
  await press("Why?: deploys.run");
  await sees("The role Maintainer (Checkout)");
  await audit("why");
  await type("Permission", "s");
  expect(await app.page.getByRole("combobox", { name: "Permission" }).inputValue()).toMatch(/^secrets/);

  await press(`People > ${HTML} > Remove: ${HTML}`);
  await sees("People who lose access: 1");
  await audit("removal");
  await app.page.keyboard.press("Enter");
  expect(await can(app, "emre", "deploys.run", "checkout")).toBe(true);
  await press("Remove > Log");
  expect(await can(app, "emre", "deploys.run", "checkout")).toBe(false);
  await sees("On call");
  await audit("log");
  expect([await app.page.locator("img").count(), app.errors, await app.page.context().cookies()]).toEqual([0, [], []]);
});

test("an owner edits teams and a role's matrix, and is shown a preview that has changed", async () => {
  const app = await openMembers("ada");
  const { press, type, sees, audit } = app;
  await press("Teams");
  await audit("teams");
  await press("Finance > Add a person: Finance");
  await type("Person", "Emre");
  await press("Preview > Add a person");
  expect(await can(app, "emre", "billing.manage")).toBe(true);
  await audit("team");

  await press("Roles");
  await audit("roles");
  await press("Bookkeeper");
  await app.tick("secrets", "view");
  await audit("matrix");
  await press("Save changes: Bookkeeper");
  await sees("Fatima Haddad");
  await app.grantbook.apply({ addTeamMember: { organization, team: "finance", user: "priya" } });
  await press("Save changes");
  await sees("changed things meanwhile");
  await sees("Priya Raman");
  expect(await can(app, "priya", "secrets.view")).toBe(false);
  await press("Save changes");
  expect([await can(app, "priya", "secrets.view"), app.errors]).toEqual([true, []]);
});

test("a project's admin gives roles there, decides requests, and sees no other project", async () => {
  const permission = "grantbook.assignments.manage";
  const app = await openMembers("ben", (grantbook) =>
    grantbook.apply({ grantPermission: { organization, user: "ben", permission, project: "storefront" } }),
  );
  const { press, type, sees, audit } = app;
  expect(await app.sections()).toEqual(["People", "Teams", "Roles", "Your access", "Why?", "Requests"]);
  await press("Assign a role");
  await type("Or their user id", "fatima");
  await type("Role", "Maintainer");
  await type("Where", "Storefront");
  const options = app.page.getByRole("combobox", { name: "Where" }).getByRole("option");
  expect(await options.evaluateAll((all) => all.map((option) => option.text))).toEqual(["Choose…", "Storefront"]);
  await press("Preview > Assign a role > Fatima Haddad");
  expect(await can(app, "fatima", "deploys.run", "storefront")).toBe(true);
  await audit("project-admin-person");
  await press("Revoke: Maintainer (Storefront) of Fatima Haddad > Revoke");
  expect(await can(app, "fatima", "deploys.run", "storefront")).toBe(false);

  const input = { organization, role: "maintainer", project: "storefront", reason: HTML };
  await (
    await asUser(app, "emre")
  ).mutate("mutation($input: AccessRequestInput!) { requestAccess(input: $input) { id } }", { input });
  for (const names of ["Teams > Web", "Roles > Maintainer", "Requests"]) {
    await press(names);
    expect(await app.page.getByRole("alert").allTextContents(), names).toEqual([]);
    expect(await app.page.getByText("Checkout").count(), names).toBe(0);
  }
  await sees(HTML);
  await audit("requests");
  await press("Approve: Emre Yılmaz: Role Maintainer on Storefront > Approve");
  expect([await can(app, "emre", "deploys.run", "storefront"), app.errors]).toEqual([true, []]);
});

test("a member sees their own access, and asks for more after a no", async () => {
  const app = await openMembers("emre");
  const { press, type, sees, audit } = app;
  expect(await app.sections()).toEqual(["Your access", "Why?", "Requests"]);
  await audit("my-access");
  await press("Why?");
  await type("Permission", "billing.manage");
  await press("Ask");
  await sees("This would help:");
  await audit("no");
  await press("Ask for it: Bookkeeper");
  await type("Why you need it", "Year end");
  await press("Ask for it > Requests");
  await sees("Year end");
  await press("Withdraw: Role Bookkeeper in the whole organization > Withdraw");
  await sees("Withdrawn");

  await app.page.evaluate(() => document.querySelector("grantbook-members").explain("deploys.run", "checkout"));
  await press("Ask for it: Developer > Cancel > Your access");
  await app.grantbook.apply({ assignRole: { organization, user: "emre", role: "grantbook.owner" } });
  await expect.poll(app.sections).toContain("Log");
  expect(app.errors).toEqual([]);
});

test("an ended token is renewed, and nothing outlives its user", async () => {
  const app = await openMembers("ada");
  const endToken = () => new Grantbook({ url: app.url, key: app.host.tokens.at(-1) }).mutate("mutation { signOut }");
  await app.press("Teams");
  await endToken();
  await app.press("Roles");
  await app.sees("Bookkeeper");
  expect([app.host.tokens.length, await app.page.getByRole("alert").count()]).toEqual([2, 0]);

  await app.press("New role");
  app.host.user = "emre";
  await endToken();
  await expect.poll(app.sections).toEqual(["Your access", "Why?", "Requests"]);
  expect(await app.page.getByRole("dialog").count()).toBe(0);
  await app.press("Why?");
  await app.type("Permission", "billing.manage");
  await app.press("Ask > Ask for it: Bookkeeper");
  app.host.user = undefined;
  await endToken();
  await app.page.getByRole("dialog").waitFor({ state: "hidden" });
  await app.sees("Your session has ended.");

  app.host.user = "ada";
  await app.page.evaluate(() =>
    Object.assign(document.querySelector("grantbook-members"), {
      token: () => globalThis.issueToken(),
      texts: { people: "Personen" },
    }),
  );
  await expect.poll(app.sections).toContain("Personen");
});

test("a dialog applies what it previewed, and keeps its outcome through an Escape", async () => {
  const app = await openMembers("ada", (grantbook) =>
    grantbook.apply({ addMember: { organization, username: "here@example.com" } }),
  );
  const { page } = app;
  let release;
  const hold = (words) =>
    page.route(/graphql/, async (route) => {
      if (!release && route.request().postData()?.includes(words)) await new Promise((resolve) => (release = resolve));
      await route.continue();
    });
  const send = (email) =>
    page
      .getByRole("textbox", { name: "Email" })
      .fill(email)
      .then(() => page.keyboard.press("Enter"));
  await page.evaluate(() => (document.documentElement.lang = "en_US"));
  await app.press("Invite a person");
  await send("here@example.com");
  await app.sees("This person is here already.");
  await hold("dryRun");
  await send("first@example.com");
  await expect.poll(() => release).toBeDefined();
  await send("second@example.com");
  release();
  await page.getByRole("textbox", { name: /A reason/ }).waitFor();

  await page.unroute(/graphql/);
  release = undefined;
  await hold("inviteMember");
  await page.getByRole("dialog").getByRole("button", { name: "Invite a person" }).click();
  await expect.poll(() => release).toBeDefined();
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press("Escape");
  release();
  await page.getByText("Send this to them yourself.").waitFor();
  await app.press("Close > Log");
  await app.sees('Invited "first@example.com"');
  expect(await page.getByText("second@").count()).toBe(0);
});

test("a long list has pages and a search, and so has a list to choose from", async () => {
  const teams = Array.from({ length: 60 }, (_, number) => ({ createTeam: { organization, slug: `z${number}` } }));
  const app = await openMembers("ada", (grantbook) => grantbook.apply(teams));
  await app.press("Teams > Next");
  await app.sees("26 to 50 of");
  await app.type("Search: Teams", "z59");
  await app.press("z59 > People > Ben Lindqvist > Add to a team: Ben Lindqvist");
  await app.type("Search: Team", "z58");
  await app.page.getByRole("option", { name: "z58" }).waitFor({ state: "attached" });
  await app.type("Team", "z58");
  await app.press("Preview > Add to a team");
  await app.sees("z58");
});

test.for([
  "members.manage",
  "members.suspend",
  "teams.manage",
  "projects.manage",
  "roles.manage",
  "assignments.manage",
  "access.view",
  "audit.view",
])("with only %s, no view and no dialog asks for what is refused", async (right) => {
  const app = await openMembers("emre", (grantbook) =>
    grantbook.apply({ grantPermission: { organization, user: "emre", permission: `grantbook.${right}` } }),
  );
  const { page } = app;
  const check = async (place) => {
    await app.settle();
    expect(await page.getByRole("alert").allTextContents(), place).not.toContainEqual(
      expect.stringMatching(/Seeing|Try again/),
    );
    expect(await page.getByText(/\b(false|undefined|null)\b/).count(), place).toBe(0);
  };
  for (const section of await app.sections()) {
    await page.getByRole("navigation").getByRole("button", { name: section }).click();
    await check(section);
    const item = page.getByRole("button", { name: /^(Ben Lindqvist|Web|Developer)$/ });
    if ((await item.count()) === 0) continue;
    await item.click();
    await check(`${section}, opened`);
    for (const opener of await page.getByRole("button", { name: /^(Assign|Add|Suspend)/ }).all()) {
      await opener.click();
      await check(`${section}, a dialog`);
      await page.keyboard.press("Escape");
    }
  }
});
