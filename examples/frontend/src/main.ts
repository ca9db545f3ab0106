import { Grantbook, GrantbookError, type Options } from "grantbook";
import type { Permission } from "./permissions";
import { goToProvider, returnFromProvider } from "./provider";

// A misspelt permission does not compile.
declare module "grantbook" {
  interface Register {
    permission: Permission;
  }
}

const form = document.querySelector("form") as HTMLFormElement;
const status = document.querySelector("[role=status]") as HTMLElement;
const deploy = document.querySelector("#deploy") as HTMLButtonElement;

const field = (name: string): string => String(new FormData(form).get(name));

function show(text: string, mayDeploy = false): void {
  [status.textContent, deploy.hidden] = [text, !mayDeploy];
}

/** Asks at the start, and whenever access may have changed. Only a "yes" shows the button. */
function watch(options: Options): void {
  const grantbook = new Grantbook(options);
  let [asked, shown] = [0, 0];
  form.hidden = true;
  const stop = grantbook.watchAccess(async () => {
    const number = ++asked;
    const answer = await grantbook
      .can({ permission: "deploys.run", organization: "northwind", project: "storefront" })
      .catch((error: Error) => error);
    if (number < shown) return;
    shown = number;
    if (typeof answer === "boolean") return show(answer ? "You may deploy." : "You may not deploy.", answer);
    if (!(answer instanceof GrantbookError) || answer.code !== "UNAUTHENTICATED") return show(answer.message);
    stop();
    form.hidden = false;
    show("Your session has ended. Sign in again.");
  });
}

/** An application with a sign-in of its own would get the token from its backend. */
async function signIn(url: string): Promise<void> {
  const query = "mutation($input: SignInInput!) { signIn(input: $input) { token } }";
  const body = JSON.stringify({ query, variables: { input: { user: field("user"), password: field("password") } } });
  const { data, errors } = await (
    await fetch(`${url}/graphql`, { method: "POST", headers: { "Content-Type": "application/json" }, body })
  ).json();
  if (errors) show(errors[0].message);
  else watch({ url, key: data.signIn.token });
}

const fail = (error: Error): void => show(error.message);

// Hiding a button protects nothing: the backend that deploys must check too.
deploy.addEventListener("click", () => show("Your backend would now check and deploy.", true));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  signIn(field("server")).catch(fail);
});

document.querySelector("#provider")?.addEventListener("click", () => {
  goToProvider({ server: field("server"), issuer: field("issuer"), clientId: field("clientId") }).catch(fail);
});

returnFromProvider().then((options) => options && watch(options), fail);
