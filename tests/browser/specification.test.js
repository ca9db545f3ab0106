// Compares the server with the reference implementation of GraphQL.
//
// One server gets each random request as it is. Its twin, which has the same data, gets what the reference makes of
// it: the same fields with constant arguments. Both must answer alike, and make the same changes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { buildClientSchema, findBreakingChanges, getIntrospectionQuery } from "graphql";
import { RandomRequests } from "./random-requests.js";
import { interpret, readSchema, schema } from "./reference.js";
import { post, serve, serveTwins } from "./support.js";

const SEED = Number(process.env.GRANTBOOK_TEST_SEED ?? 1);
const DOCUMENTS = Number(process.env.GRANTBOOK_TEST_DOCUMENTS ?? 1000);
// Random deletions soon leave little to ask about.
const ROUND = 100;
const LOG = { query: "{ auditLog(first: 20) { totalCount nodes { summary before after } } }" };

const MONTH = 31 * 24 * 3600 * 1000;

/** With the order of the fields. Without the places in the document, and the keys, ids and dates that each server makes up. */
function essence({ data, errors = [] }) {
  return JSON.stringify({ data, errors: errors.map(({ message, path, extensions }) => ({ message, path, extensions })) })
    .replace(/grantbook\.(person|erased)\.[0-9a-f]+/g, "a generated key")
    .replace(/chg_[0-9a-f]+/g, "a change id")
    .replace(/"[0-9a-f]{8}-[0-9a-f]+"/g, '"a request id"')
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+(Z|\+00:00)/g, (time) => (Math.abs(Date.parse(time) - Date.now()) < MONTH ? "soon" : time));
}

for (let start = 0; start < DOCUMENTS; start += ROUND) {
  test(`random requests ${start + 1} to ${start + ROUND} mean what they mean to the reference`, async (t) => {
    const [server, twin] = await serveTwins(t);
    const requests = new RandomRequests(schema, SEED * 1_000_003 + start * 7919);
    const counts = { refused: 0, answered: 0, changing: 0 };
    for (let number = 0; number < ROUND; number++) {
      const request = requests.next();
      const { refusal, plain } = interpret(request);
      const reply = await post(server, request);
      const story = `${request.query}\n${JSON.stringify(request.variables)}\nReference: ${refusal ?? plain}\nServer: ${essence(reply)}`;
      assert.equal("data" in reply, !refusal, story);
      if (refusal) assert.equal(reply.errors[0].extensions.code, "INVALID", story);
      else assert.equal(essence(reply), essence(await post(twin, { query: plain })), story);
      if (request.query.includes("mutation")) assert.equal(essence(await post(server, LOG)), essence(await post(twin, LOG)), story);
      counts.refused += Boolean(refusal);
      counts.answered += Boolean(reply.data);
      counts.changing += Boolean(reply.data && request.query.startsWith("mutation"));
    }
    assert.ok(counts.refused >= 5 && counts.answered >= 15 && counts.changing >= 2, JSON.stringify(counts));
  });
}

test("introspection, with all that the reference can ask, gives the committed schema", async (t) => {
  const options = { specifiedByUrl: true, directiveIsRepeatable: true, schemaDescription: true, inputValueDeprecation: true, oneOf: true };
  const { data, errors } = await post(await serve(t), { query: getIntrospectionQuery(options) });
  assert.equal(errors, undefined);
  const served = buildClientSchema(data);
  assert.ok(served.getType("ChangeInput").isOneOf);
  const differences = [...findBreakingChanges(schema, served), ...findBreakingChanges(served, schema)];
  // These come with each library, and the schema uses neither.
  assert.deepEqual(differences.filter(({ description }) => !/scalar Float|from deprecated/.test(description)), []);
});

test("the schema breaks nothing that was released", () => {
  assert.deepEqual(findBreakingChanges(readSchema("../fixtures/released.graphql"), schema), []);
});
