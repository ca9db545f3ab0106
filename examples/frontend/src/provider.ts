import type { Options } from "grantbook";
import { UserManager } from "oidc-client-ts";

/** An application would have these in its configuration. */
export interface Settings {
  server: string;
  issuer: string;
  clientId: string;
}

function manager({ issuer, clientId }: Settings): UserManager {
  return new UserManager({ authority: issuer, client_id: clientId, redirect_uri: `${location.origin}/`, automaticSilentRenew: false });
}

export function goToProvider(settings: Settings): Promise<void> {
  sessionStorage.setItem("settings", JSON.stringify(settings));
  return manager(settings).signinRedirect();
}

/** The server and the user's credential, if the provider has just sent them back. */
export async function returnFromProvider(): Promise<Options | null> {
  const [stored, address] = [sessionStorage.getItem("settings"), location.href];
  if (!stored || !new URL(address).searchParams.has("state")) return null;
  history.replaceState(null, "", "/");
  const settings: Settings = JSON.parse(stored);
  const users = manager(settings);
  await users.signinRedirectCallback(address);

  // A refresh token may work only once, so requests that find the token expired share one renewal.
  let renewal: ReturnType<UserManager["signinSilent"]> | null = null;
  const token = async (): Promise<string> => {
    let user = await users.getUser();
    if (user?.expired) {
      renewal ??= users.signinSilent().finally(() => {
        renewal = null;
      });
      user = await renewal;
    }
    return user?.access_token ?? "";
  };
  return { url: settings.server, key: token };
}
