// A form that edits one field sends one variable, and leaves the others undefined.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { Client, cacheExchange, fetchExchange, gql } from "@urql/core";
import { adminKey, post, serve } from "./support.js";

const EDIT = gql`
  mutation Edit($label: String, $description: String, $profile: String, $permissions: [String!]) {
    updateRole(
      input: {
        organization: "northwind"
        role: "contractor"
        label: $label
        description: $description
        profile: $profile
        permissions: $permissions
      }
    ) {
      changed
      ...Edited
    }
  }
  fragment Edited on Change {
    changed
    role { id label }
  }
`;
const headers = { Authorization: `Bearer ${adminKey}` };

const clients = {
  "Apollo Client": (uri) => {
    const client = new ApolloClient({ link: new HttpLink({ uri, headers }), cache: new InMemoryCache() });
    return (variables) => client.mutate({ mutation: EDIT, variables });
  },
  urql: (url) => {
    const client = new Client({ url, exchanges: [cacheExchange, fetchExchange], fetchOptions: { headers } });
    return (variables) => client.mutation(EDIT, variables).toPromise();
  },
};

for (const [name, connect] of Object.entries(clients)) {
  test(`${name} makes a partial update, and nothing else changes`, async (t) => {
    const url = await serve(t);
    const edit = connect(`${url}/graphql`);
    const exported = async () => (await fetch(`${url}/export?format=json`, { headers })).json();
    const role = (policy) =>
      policy.organizations.find(({ slug }) => slug === "northwind").roles.find((it) => it.name === "contractor");
    await post(url, { query: 'mutation { updateRole(input: {organization: "northwind", role: "contractor", description: "Hired"}) { changed } }' });
    const expected = await exported();
    assert.equal(role(expected).profile, "contractor");

    const { data } = await edit({ label: "Freelancer", profile: undefined });
    assert.deepEqual([data.updateRole.changed, data.updateRole.role.label], [true, "Freelancer"]);
    role(expected).label = "Freelancer";
    assert.deepEqual(await exported(), expected);

    await edit({ description: null });
    role(expected).description = null;
    assert.deepEqual(await exported(), expected);
  });
}
