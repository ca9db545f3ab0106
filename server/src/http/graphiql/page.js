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
const callerStatus = /** @type {HTMLElement} */ (document.getElementById("status"));
const endpoint = new URL("graphql", location.href).href;
const useTheField = 'Paste a key into the field "API key or token" at the top of this page.';

/** @returns {Record<string, string>} */
function credential() {
  const token = field.value.trim().replace(/^Bearer /i, "");
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** @type {typeof fetch} */
const send = (url, options) => fetch(url, { ...options, headers: { ...options?.headers, ...credential() } });

/** @type {ReturnType<typeof setTimeout> | undefined} */
let nextCheck;

/** Says who the key belongs to, and asks again for as long as it works, since it may be revoked. */
async function showCaller() {
  const asked = field.value;
  const reply = await send(`${endpoint}?query={viewer{name}}`)
    .then((response) => response.json())
    .catch(() => ({ errors: [{ message: "The server cannot be reached." }] }));
  if (field.value !== asked) return;
  clearTimeout(nextCheck);
  callerStatus.textContent = !asked ? "" : reply.data ? `Calling as ${reply.data.viewer.name}` : reply.errors[0].message;
  if (reply.errors?.[0].extensions?.code !== "UNAUTHENTICATED") nextCheck = setTimeout(showCaller, 3000);
}
field.addEventListener("input", showCaller);

/**
 * A client of graphql-transport-ws that takes the key anew for each subscription. Unlike GraphiQL's own, it does not
 * retry, so a refusal shows at once.
 * @param {object} payload
 * @param {{ next: (result: object) => void, complete: () => void }} sink
 * @returns {() => void}
 */
function subscribe(payload, sink) {
  const socket = new WebSocket(endpoint.replace(/^http/, "ws"), "graphql-transport-ws");
  /** @type {(type: string, rest?: object) => void} */
  const say = (type, rest) => socket.send(JSON.stringify({ type, ...rest }));
  socket.addEventListener("open", () => say("connection_init", { payload: credential() }));
  socket.addEventListener("message", ({ data }) => {
    const message = JSON.parse(data);
    if (message.type === "connection_ack") say("subscribe", { id: "1", payload });
    if (message.type === "ping") say("pong");
    if (message.type === "next") sink.next(message.payload);
    if (message.type === "error") sink.next({ errors: message.payload });
    if (message.type === "error" || message.type === "complete") socket.close(1000);
  });
  socket.addEventListener("close", ({ code, reason }) => {
    const refusal = `${field.value ? "The key does not work." : ""} ${useTheField}`;
    const message = code === 4403 ? refusal : `The connection ended (${code}). ${reason}`;
    if (code !== 1000) sink.next({ errors: [{ message: message.trim() }] });
    sink.complete();
  });
  return () => socket.close(1000);
}

const storedNames = () => Object.keys(localStorage).filter((name) => name.startsWith("graphiql:"));

/** GraphiQL's history would keep the Headers pane, and any key in it. */
const storage = {
  getItem: (/** @type {string} */ name) => localStorage.getItem(name),
  removeItem: (/** @type {string} */ name) => localStorage.removeItem(name),
  clear: () => storedNames().forEach((name) => localStorage.removeItem(name)),
  setItem(/** @type {string} */ name, /** @type {string} */ text) {
    if (name === "graphiql:headers") return localStorage.removeItem(name);
    const hasHeaders = /^graphiql:(queries|favorites|tabState)$/.test(name);
    /** @type {(key: string, value: unknown) => unknown} */
    const withoutHeaders = (key, value) => (key === "headers" ? null : value);
    localStorage.setItem(name, hasHeaders ? JSON.stringify(JSON.parse(text), withoutHeaders) : text);
  },
};

// The pinned scripts define these.
const { React, ReactDOM, GraphiQL } = /** @type {Record<string, any>} */ (globalThis);

/** @returns {(request: { operationName?: string }, options?: { headers?: object }) => Promise<unknown>} */
function createFetcher() {
  const fetcher = GraphiQL.createFetcher({ url: endpoint, fetch: send, enableIncrementalDelivery: false, wsClient: { subscribe } });
  return async (request, options) => {
    if (request.operationName === "IntrospectionQuery") return fetcher(request);
    if (Object.keys(options?.headers ?? {}).some((name) => name.toLowerCase() === "authorization")) {
      return { errors: [{ message: `Take Authorization out of the Headers pane. ${useTheField}` }] };
    }
    const reply = await fetcher(request, options);
    const refusal = reply.errors?.find((/** @type {any} */ error) => error.extensions?.code === "UNAUTHENTICATED");
    if (refusal && !credential().Authorization) refusal.message = useTheField;
    return reply;
  };
}

/** A menu that opens an example in a new tab. */
function ExampleMenu() {
  const { addTab, queryEditor } = GraphiQL.React.useEditorContext();
  const onChange = (/** @type {{ target: HTMLSelectElement }} */ { target }) => {
    const query = target.value;
    ReactDOM.flushSync(addTab);
    queryEditor.setValue(query);
  };
  /** @type {(value: string, label?: string) => unknown} */
  const option = (value, label) => React.createElement("option", { value }, label);
  const options = examples.map((query) => option(query, query.match(/^\w+ (\w+) {/m)?.[1]));
  return React.createElement("select", { "aria-label": "Examples", value: "", onChange }, option("", "Examples"), ...options);
}

if (React && ReactDOM && GraphiQL) {
  for (const name of storedNames()) {
    try {
      storage.setItem(name, localStorage[name]);
    } catch {
      storage.removeItem(name);
    }
  }
  const defaultTabs = examples.map((query) => ({ query }));
  const settings = { fetcher: createFetcher(), defaultTabs, storage, shouldPersistHeaders: false };
  const menu = React.createElement(GraphiQL.Logo, null, React.createElement(ExampleMenu));
  ReactDOM.createRoot(document.querySelector("main")).render(React.createElement(GraphiQL, settings, menu));
} else {
  const { host } = new URL(document.scripts[0].src);
  const progress = /** @type {HTMLElement} */ (document.getElementById("progress"));
  progress.textContent = `GraphiQL's scripts could not be loaded from ${host}.`;
}
