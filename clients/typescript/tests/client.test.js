import { AsyncLocalStorage } from "node:async_hooks";
import { AccessDeniedError, Grantbook, GrantbookError } from "grantbook";
import { startServer } from "grantbook/testing";
import { expect, test, vi } from "vitest";
import { DEPLOY, demo, proxy } from "./support.js";

const REVOCATION = { setUserActive: { user: "ben", active: false } };

test("the checks of one tick are one request, and no answer is kept", async () => {
  const server = await demo();
  const { url, requests } = await proxy(server.url);
  const grantbook = new Grantbook({ url: `${url}/`, key: server.key });
  const later = Promise.resolve().then(
    async () => (await Promise.resolve(), grantbook.can({ ...DEPLOY, user: "emre" })),
  );
  expect(await Promise.all([grantbook.can(DEPLOY), later, grantbook.require(DEPLOY)])).toEqual([
    true,
    false,
    undefined,
  ]);
  expect(requests).toHaveLength(1);
  await server.grantbook.apply(REVOCATION);
  await expect(grantbook.require(DEPLOY)).rejects.toThrow(AccessDeniedError);
  expect(await grantbook.canMany(Array(2500).fill(DEPLOY))).toEqual(Array(2500).fill(false));
  expect(requests).toHaveLength(5);
});

test("a check does not join a request that has been sent", async () => {
  const server = await demo();
  let second;
  const { url } = await proxy(server.url, async (response, number, ask) => {
    if (number > 1) return false;
    const answer = await ask();
    await server.grantbook.apply(REVOCATION);
    second = await grantbook.can(DEPLOY);
    return response.end(answer);
  });
  const grantbook = new Grantbook({ url, key: server.key });
  expect([await grantbook.can(DEPLOY), second]).toEqual([true, false]);
});

test("a check that is refused fails no other of its tick", async () => {
  const { grantbook } = await demo();
  const checks = [
    DEPLOY,
    { ...DEPLOY, username: "too" },
    DEPLOY,
    { ...DEPLOY, projekt: "x" },
    { ...DEPLOY, user: "emre" },
  ];
  const outcomes = await Promise.allSettled(checks.map((check) => grantbook.can(check)));
  expect(outcomes.map(({ value, reason }) => value ?? reason.code)).toEqual([true, "INVALID", true, "INVALID", false]);
});

test("callers with different keys share no request, and what JSON cannot hold fails alone", async () => {
  const { url, grantbook: admin } = await demo();
  const [storage, check] = [new AsyncLocalStorage(), { organization: "northwind", permission: "grantbook.audit.view" }];
  const grantbook = new Grantbook({ url, key: async () => storage.getStore() });
  const tokens = await Promise.all(["ada", "ben"].map(async (user) => (await admin.issueUserToken({ user })).token));
  const asking = [
    ...tokens.map((token) => storage.run(token, () => grantbook.can(check))),
    admin.can({ ...DEPLOY, user: 1n }),
    admin.can(DEPLOY),
  ];
  expect((await Promise.allSettled(asking)).map(({ value, reason }) => value ?? reason.name)).toEqual([
    true,
    false,
    "TypeError",
    true,
  ]);
  await expect(storage.run(tokens[0], () => grantbook.can({ ...check, user: undefined }))).rejects.toMatchObject({
    field: "user",
  });
});

test.for([
  ["never answers", () => true],
  ["stalls in its body", (response) => response.write('{"data": {"canAccessMany": [true') || true],
  ["hangs up", (response) => response.destroy()],
  ["is a proxy's error page", (response) => response.writeHead(502).end("<h1>Bad gateway</h1>")],
  ["is a sign-in page", (response) => response.end("<h1>Welcome</h1>")],
  ["redirects", (response) => response.writeHead(307, { Location: "/graphql" }).end()],
  ["gives too few answers", (response) => response.end('{"data": {"canAccessMany": []}}')],
  ["gives what is no answer", (response) => response.end('{"data": {"canAccessMany": ["true"]}}')],
])("a check throws if the server %s", async ([, intercept]) => {
  const { url } = await proxy("", intercept);
  const failure = await new Grantbook({ url, key: "key", timeout: 400 }).can(DEPLOY).catch((error) => error);
  expect([failure instanceof GrantbookError, failure.code]).toEqual([true, "UNAVAILABLE"]);
});

test("a check throws if the server is gone, the key is wrong, or the key never comes", async () => {
  const { url, key, stop } = await demo();
  await expect(new Grantbook({ url, key: "wrong" }).can(DEPLOY)).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
  await expect(new Grantbook({ url, key: () => new Promise(() => {}), timeout: 50 }).can(DEPLOY)).rejects.toThrow(
    "within 50 ms",
  );
  await stop();
  await expect(new Grantbook({ url, key, timeout: 300 }).can(DEPLOY)).rejects.toThrow(GrantbookError);
  expect(() => new Grantbook({ url, key: undefined })).toThrow("needs a key");
});

test("when the server sheds load, a check waits as it is told, or throws", async () => {
  const { url, grantbook } = await demo("--tenant-rate-limit", "1");
  const { token: key } = await grantbook.issueUserToken({ user: "ben", organization: "northwind" });
  const [hasty, patient] = [500, 20_000].map((timeout) => new Grantbook({ url, key, timeout }));
  const overload = async () => {
    for (;;) expect(await hasty.can(DEPLOY)).toBe(true);
  };
  await expect(overload()).rejects.toMatchObject({ code: "LIMIT_EXCEEDED", retryAfter: 1 });
  expect(await patient.can(DEPLOY)).toBe(true);
});

test("a question is retried, and a change whose answer was lost is not", async () => {
  const server = await demo();
  const { url, requests } = await proxy(server.url, (response, number) => number !== 3 && response.destroy());
  const grantbook = new Grantbook({ url, key: server.key });
  expect(await grantbook.can(DEPLOY)).toBe(true);
  await expect(grantbook.apply(REVOCATION)).rejects.toMatchObject({ code: "UNAVAILABLE" });
  expect(requests).toHaveLength(4);
});

test("each change is one that the server takes, and a list has all its pages", async () => {
  const { grantbook } = await demo();
  const [organization, user, team, project] = ["7f3a", "u1", "t1", "p1"];
  const [member, slugs] = [{ organization, user }, Array.from({ length: 1001 }, (_, number) => `x${number}`)];
  const [assignment, grant] = [
    { ...member, role: "grantbook.owner" },
    { ...member, project, permission: "deploys.run" },
  ];
  const signUp = [
    { createUser: { key: user, email: "u@example.com", name: "U" } },
    { createOrganization: { slug: organization, name: "O", owner: "ada" } },
  ];
  expect((await grantbook.apply(signUp, { dryRun: true })).changed).toBe(true);
  expect((await grantbook.apply(signUp, { reason: "Sign-up" })).changeId).toMatch(/^chg_/);
  expect((await grantbook.apply(signUp, { repeatable: true })).changed).toBe(false);
  for (const part of [slugs.slice(0, 1000), slugs.slice(1000)])
    await grantbook.apply(part.map((slug) => ({ createProject: { organization, slug } })));
  expect(
    await grantbook.accessibleProjects({ organization, user: "ada", permission: "grantbook.audit.view" }),
  ).toHaveLength(1001);
  const changes = {
    updateUser: { user, name: null },
    updateOrganization: { organization, name: "P" },
    createProject: { organization, slug: project, name: "P" },
    updateProject: { organization, project, name: "Q" },
    createTeam: { organization, slug: team, name: "T", isDefault: true },
    addMember: { ...member, name: "U", defaultTeams: false },
    addTeamMember: { ...member, team },
    assignRole: assignment,
    grantPermission: grant,
    suspendMember: member,
    restoreMember: member,
    revokePermission: grant,
    revokeRole: assignment,
    removeTeamMember: { ...member, team },
    removeMember: member,
    deleteTeam: { organization, team },
    deleteProject: { organization, project },
    deleteOrganization: { organization },
    setUserActive: { user, active: false },
    deleteUser: { user },
  };
  for (const [name, input] of Object.entries(changes))
    expect((await grantbook.apply({ [name]: input })).changed, name).toBe(true);
});

test("an unset variable widens neither a role nor a token", async () => {
  const { grantbook } = await demo();
  for (const scope of [{ project: undefined }, { project: Number.NaN }, { project: "" }, { projectId: undefined }]) {
    const assignRole = { organization: "northwind", user: "emre", role: "maintainer", ...scope };
    await expect(grantbook.apply({ assignRole })).rejects.toThrow(GrantbookError);
  }
  await expect(grantbook.issueUserToken({ user: "ben", organization: undefined })).rejects.toMatchObject({
    field: "organization",
  });
  await expect(grantbook.issueUserToken({ user: "ben", expiresInSeconds: Number.NaN })).rejects.toMatchObject({
    code: "INVALID",
  });
  await expect(grantbook.apply(REVOCATION, { dry_run: true })).rejects.toThrow("no option dry_run");
  expect(await grantbook.canMany([{ ...DEPLOY, user: "emre" }, DEPLOY])).toEqual([false, true]);
});

test("a test server ignores the developer's own database, and says why it did not start", async () => {
  vi.stubEnv("GRANTBOOK_DATABASE", "sqlite:/no/such/folder/grantbook.db");
  const server = await startServer({ policy: { users: [{ key: "ada" }] } });
  expect(await server.grantbook.query("{ users { totalCount } }")).toEqual({ users: { totalCount: 1 } });
  await server.stop();
  await expect(startServer({ policy: "user: []" })).rejects.toThrow("user");
  await expect(startServer({ flags: ["--no-such-flag"] })).rejects.toThrow("--no-such-flag");
  vi.unstubAllEnvs();
});
