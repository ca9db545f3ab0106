import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import { serve } from "./support.js";

test("every audit of GraphQL over HTTP passes", async (t) => {
  const results = await auditServer({ url: `${await serve(t)}/graphql` });
  const failures = results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`);
  assert.deepEqual([failures, results.length], [[], 61]);
});
