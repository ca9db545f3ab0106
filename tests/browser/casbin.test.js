// Random Casbin policies are imported, and every decision is compared with that of npm's casbin.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { StringAdapter, newEnforcer, newModelFromString } from "casbin";
import { post, start, temporaryFolder } from "./support.js";

const SEED = Number(process.env.GRANTBOOK_TEST_SEED ?? 1);
const POLICIES = Number(process.env.GRANTBOOK_TEST_POLICIES ?? 27);

const USERS = ["alice", "Alice", "bob@example.com", "auth0|7", "Lee, Sam", "李", "*"];
const ROLES = ["admin", "Editor", "role:ops", "a, b", ...Array.from({ length: 9 }, (_, number) => `level ${number}`)];
const OBJECTS = ["data", "Data", "/api/posts/:id", "api.files", "*"];
const ACTIONS = ["read", "GET", "v1.write", "*"];

const SAME = "r.obj == p.obj && r.act == p.act";

// Each has its request, its rule, its links, its matcher, and perhaps the domain of a rule that holds in all.
const MODELS = [
  ["sub, obj, act", "sub, obj, act", "_, _", "g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act"],
  ["sub, dom, obj, act", "sub, dom, obj, act", "_, _, _", "g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act"],
  ["dom, sub, act, obj", "act, obj, eft, sub, dom", "_, _, _", "(p.act == r.act && r.dom == p.dom) \\\n && g(r.sub, p.sub, p.dom) && r.obj==p.obj # equal"],
  ["sub, dom, obj, act", "sub, dom, obj, act", "_, _", "g(r.sub, p.sub) && r.dom == p.dom && r.obj == p.obj && r.act == p.act"],
  ["sub, dom, obj, act", "sub, obj, act", "_, _, _", "g(r.sub, p.sub, r.dom) && r.obj == p.obj && r.act == p.act"],
  ["sub, dom, obj, act", "sub, dom, obj, act", "_, _, _", `g(r.sub, p.sub, r.dom) && (p.dom == r.dom || p.dom == "*") && ${SAME}`, "*"],
  ["sub, dom, obj, act", "sub, dom, obj, act", "_, _, _", `g(r.sub, p.sub, r.dom) && keyMatch(r.dom, p.dom) && ${SAME}`, "*"],
  ["sub, obj, act", "sub, obj, act", "", "r.sub == p.sub && r.obj == p.obj && r.act == p.act"],
  ["sub, act", "sub, act", "_, _", "g(r.sub, p.sub) && r.act == p.act"],
].map(([request, rule, links, matcher, everywhere]) => ({
  everywhere,
  request: request.split(", "),
  rule: rule.split(", "),
  links: links ? links.split(", ").length : 0,
  text: `[request_definition]\nr = ${request}\n[policy_definition]\np = ${rule}\n${links && `[role_definition]\ng = ${links}\n`}`
    + `[policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = ${matcher}\n`,
}));

function generator(seed) {
  let state = seed;
  const below = (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  return { below, pick: (list) => list[below(list.length)] };
}

function randomPolicy({ below, pick }, model, domains) {
  const links = [];
  const link = (member, role, domain = pick(domains)) => links.push([member, role, domain].slice(0, model.links));
  const rules = [];
  const rule = (sub, dom = pick(domains)) => {
    const values = { sub, dom, obj: pick(OBJECTS), act: pick(ACTIONS), eft: "allow" };
    rules.push(model.rule.map((name) => values[name]));
  };
  if (model.links) {
    // A chain that is longer than Casbin follows, and other links that may close circles.
    [USERS[0], ...ROLES].slice(0, -1).forEach((member, index) => link(member, ROLES[index], domains[0]));
    ROLES.slice(8).forEach((role) => rule(role, domains[0]));
    for (let count = below(4); count > 0; count--) link(pick(ROLES), pick(ROLES));
    for (let count = 3 + below(8); count > 0; count--) link(pick(USERS.slice(1)), pick(ROLES));
  }
  const mayNameUsers = model.rule.includes("dom") || !model.request.includes("dom");
  const subjects = [...(model.links ? ROLES : []), ...(mayNameUsers ? USERS : [])];
  for (let count = 4 + below(16); count > 0; count--) rule(pick(subjects));
  if (model.everywhere) {
    // A rule for every domain reaches only those that the policy names.
    domains.forEach((domain) => link(USERS[1], pick(ROLES), domain));
    [USERS[1], pick(ROLES), pick(ROLES), pick(ROLES)].forEach((subject) => rule(subject, model.everywhere));
  }

  const cell = (value) => (value.includes(",") || below(6) === 0 ? `"${value}"` : value);
  const line = (type) => (values) => [below(1000), [type, ...values.map(cell)].join(pick([",", ", ", ",  "]))];
  const lines = [...rules.map(line("p")), ...links.map(line("g")), [below(1000), "# p, alice, data, read"], [below(1000), ""]];
  return lines.toSorted(([one], [other]) => one - other).map(([, text]) => text).join(pick(["\n", "\r\n"]));
}

test("after an import, every decision is Casbin's", async (t) => {
  const [home, random] = [temporaryFolder(), generator(SEED)];
  const url = await start(t, home, []);
  const grantbook = (...given) => execFileSync(process.env.GRANTBOOK_BINARY, given, { cwd: home, env: {}, stdio: "pipe" });
  // A role that is an account too is asked about as a user.
  const alsoUsers = [ROLES[0], ROLES[1]];
  writeFileSync(join(home, "users.json"), JSON.stringify({ users: alsoUsers.map((key) => ({ key })) }));
  grantbook("import", "users.json");

  const counts = { true: 0, false: 0 };
  for (let round = 0; round < POLICIES; round++) {
    const model = MODELS[round % MODELS.length];
    const hasDomains = model.request.includes("dom");
    const domains = hasDomains ? [`one-${round}`, `Two, ${round}`, `${model.everywhere ? "" : "*"}${round}`] : [`only-${round}`];
    const policy = randomPolicy(random, model, domains);
    writeFileSync(join(home, "model.conf"), model.text);
    writeFileSync(join(home, "policy.csv"), policy);
    grantbook("import", "policy.csv", "--casbin-model", "model.conf", ...(hasDomains ? [] : ["--organization", domains[0]]));

    const enforcer = await newEnforcer(newModelFromString(model.text), new StringAdapter(policy));
    const objects = model.request.includes("obj") ? OBJECTS : [null];
    const pairs = objects.flatMap((obj) => ACTIONS.map((act) => ({ obj, act })));
    const requests = [...USERS, ...alsoUsers].flatMap((sub) => domains.flatMap((dom) => pairs.map((pair) => ({ sub, dom, ...pair }))));
    const checks = requests.map(({ sub, dom, obj, act }) => ({ user: sub, organization: dom, permission: obj ? `${obj}.${act}` : act }));
    const { data } = await post(url, { query: "query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }", variables: { checks } });
    for (const [index, request] of requests.entries()) {
      const expected = enforcer.enforceSync(...model.request.map((name) => request[name]));
      assert.equal(data.canAccessMany[index], expected, `${JSON.stringify(request)}\n${model.text}\n${policy}`);
      counts[expected]++;
    }
  }
  t.diagnostic(`${counts.true} allowed and ${counts.false} denied`);
  assert.ok(counts.true > 20 * POLICIES && counts.false > counts.true, JSON.stringify(counts));
});
