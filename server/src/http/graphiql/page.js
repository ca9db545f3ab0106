// @ts-check
// Starts GraphiQL with examples for the demo. The token stays in its field, and is never stored.

const examples = [
  `# Paste your key into the field above,
# then press the run button. The names are
# from the demo: grantbook serve --demo
query Check {
  canAccess(
    user: "ben"
    permission: "deploys.run"
    organization: "northwind"
    project: "storefront"
  )
}
`,
  `query Why {
  explainAccess(
    user: "fatima"
    permission: "invoices.view"
    organization: "northwind"
  ) {
    allowed
    reason
    paths {
      team { name }
      role { name }
      chain { key }
    }
  }
}
`,
  `query WhoCan {
  permissionHolders(
    permission: "secrets.view"
    organization: "northwind"
    project: "checkout"
  ) {
    totalCount
    edges {
      member { displayName }
      paths { role { name } }
    }
  }
}
`,
  `# With dryRun, nothing changes.
mutation Preview {
  revokeRole(
    input: {
      organization: "northwind"
      role: "bookkeeper"
      team: "finance"
    }
    dryRun: true
  ) {
    impact {
      usersLosing
      losses {
        nodes { displayName permission }
      }
    }
  }
}
`,
  `# Run this, then change something elsewhere.
subscription Feed {
  auditFeed(organization: "northwind") {
    cursor
    node { actor { name } summary }
  }
}
`,
];

const field = /** @type {HTMLInputElement} */ (document.getElementById("token"));
const verdict = /** @type {HTMLElement} */ (document.getElementById("status"));
const endpoint = new URL("graphql", location.href).href;

/** @returns {Record<string, string>} */
function credential() {
  const token = field.value.trim().replace(/^Bearer /i, "");
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** @type {typeof fetch} */
const send = (url, options) => fetch(url, { ...options, headers: { ...credential(), ...options?.headers } });

field.addEventListener("input", async () => {
  const asked = field.value;
  const text = await send(`${endpoint}?query={viewer{name}}`)
    .then((response) => response.json())
    .then((reply) => (reply.data ? `Calling as ${reply.data.viewer.name}` : reply.errors[0].message), String);
  if (field.value === asked) verdict.textContent = asked ? text : "";
});

// The pinned scripts define these.
const { React, ReactDOM, GraphiQL } = /** @type {Record<string, any>} */ (globalThis);

const fetcher = GraphiQL.createFetcher({
  url: endpoint,
  fetch: send,
  enableIncrementalDelivery: false,
  subscriptionUrl: endpoint.replace(/^http/, "ws"),
  wsConnectionParams: {
    get Authorization() {
      return credential().Authorization;
    },
  },
});
const tabs = examples.map((query) => ({ query }));
ReactDOM.createRoot(document.querySelector("main")).render(React.createElement(GraphiQL, { fetcher, defaultTabs: tabs }));
