import type { Client } from "@urql/core";
import { connect } from "./client";
import { graphql } from "./generated";

const SignIn = graphql(`
  mutation SignIn($user: String!, $password: String!) {
    signIn(input: { user: $user, password: $password }) { token }
  }
`);
const MayDeploy = graphql(`
  query MayDeploy {
    canAccess(permission: "deploys.run", organization: "northwind", project: "storefront")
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

function offline(): void {
  latest++;
  deploy.hidden = true;
  status.textContent = "Not connected.";
}

/** Asks at the subscription's first event and at each later one. Only a "yes" shows the button. */
function watch(client: Client): void {
  client.subscription(AccessChanged, {}).subscribe(async (event) => {
    if (event.error?.graphQLErrors[0]?.extensions.code === "UNAVAILABLE") setTimeout(() => watch(client), 2000);
    const asked = ++latest;
    const { data, error } = await client.query(MayDeploy, {});
    if (asked !== latest) return;
    deploy.hidden = data?.canAccess !== true;
    status.textContent = error?.message ?? (deploy.hidden ? "You may not deploy." : "You may deploy.");
  });
}

// Hiding a button protects nothing: the backend that deploys must ask `canAccess` too.
deploy.addEventListener("click", () => {
  status.textContent = "Your backend would now check and deploy.";
});

// An application with an identity provider passes that provider's token instead.
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const field = (name: string): string => String(new FormData(form).get(name));
  const input = { user: field("user"), password: field("password") };
  const { data, error } = await connect(field("server")).mutation(SignIn, input);
  status.textContent = error?.message ?? "";
  if (!data) return;
  form.hidden = true;
  watch(connect(field("server"), data.signIn.token, offline));
});
