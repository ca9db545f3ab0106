import type { Client, OperationResult } from "@urql/core";
import { connect } from "./client";
import { graphql } from "./generated";
import type { Permission } from "./permissions";
import { goToProvider, returnFromProvider } from "./provider";

const SignIn = graphql(`
  mutation SignIn($user: String!, $password: String!) {
    signIn(input: { user: $user, password: $password }) { token }
  }
`);
const Can = graphql(`
  query Can($permission: String!) {
    canAccess(permission: $permission, organization: "northwind", project: "storefront")
  }
`);
const AccessChanged = graphql(`
  subscription AccessChanged {
    accessChanged { organizations }
  }
`);

const form = document.querySelector("form") as HTMLFormElement;
const status = document.querySelector("[role=status]") as HTMLElement;
const deploy = document.querySelector("#deploy") as HTMLButtonElement;

/** Counts the questions, so that a late answer to an earlier one is dropped. */
let latest = 0;

function offline(isSignedOut: boolean): void {
  if (!form.hidden) return;
  latest++;
  deploy.hidden = true;
  form.hidden = !isSignedOut;
  status.textContent = isSignedOut ? "Your session has ended. Sign in again." : "Not connected.";
}

/** A misspelt permission does not compile. */
function can(client: Client, permission: Permission): Promise<OperationResult<{ canAccess: boolean }>> {
  return client.query(Can, { permission }).toPromise();
}

/** Asks at the subscription's first event and at each later one. Only a "yes" shows the button. */
function watch(client: Client): void {
  client.subscription(AccessChanged, {}).subscribe(async (event) => {
    if (event.error?.graphQLErrors[0]?.extensions.code === "UNAVAILABLE") setTimeout(() => watch(client), 2000);
    const asked = ++latest;
    const { data, error } = await can(client, "deploys.run");
    if (asked !== latest) return;
    if (error?.graphQLErrors[0]?.extensions.code === "UNAUTHENTICATED") return offline(true);
    deploy.hidden = data?.canAccess !== true;
    status.textContent = error?.message ?? (deploy.hidden ? "You may not deploy." : "You may deploy.");
  });
}

// Hiding a button protects nothing: the backend that deploys must ask `canAccess` too.
deploy.addEventListener("click", () => {
  status.textContent = "Your backend would now check and deploy.";
});

function field(name: string): string {
  return String(new FormData(form).get(name));
}

function fail(error: Error): void {
  status.textContent = error.message;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const input = { user: field("user"), password: field("password") };
  const { data, error } = await connect(field("server")).mutation(SignIn, input);
  status.textContent = error?.message ?? "";
  if (!data) return;
  form.hidden = true;
  watch(connect(field("server"), { token: async () => data.signIn.token, renews: false }, offline));
});

document.querySelector("#provider")?.addEventListener("click", () => {
  goToProvider({ server: field("server"), issuer: field("issuer"), clientId: field("clientId") }).catch(fail);
});

returnFromProvider().then((signedIn) => {
  if (!signedIn) return;
  form.hidden = true;
  watch(connect(signedIn.server, signedIn.credential, offline));
}, fail);
