import { Client, fetchExchange, subscriptionExchange } from "@urql/core";
import { createClient } from "graphql-ws";

export interface Credential {
  token(): Promise<string>;
  /** Whether it has another token once one has expired. */
  renews: boolean;
}

/**
 * It has no cache exchange, since a cached "yes" would outlive a revocation.
 * `onClosed` learns whether the session is over, or the client will connect again.
 */
export function connect(server: string, credential?: Credential, onClosed?: (isSignedOut: boolean) => void): Client {
  const url = `${server}/graphql`;
  const authorization = async (): Promise<Record<string, string>> =>
    credential ? { Authorization: `Bearer ${await credential.token()}` } : {};
  // 4403 says that the token is no longer good.
  const isSignedOut = (cause: unknown): boolean => (cause as { code?: number }).code === 4403 && !credential?.renews;
  const socket = createClient({
    url: url.replace(/^http/, "ws"),
    // As a function, it is asked again for each new connection.
    connectionParams: authorization,
    retryAttempts: Number.POSITIVE_INFINITY,
    retryWait: () => new Promise((resolve) => setTimeout(resolve, 2000)),
    shouldRetry: (cause) => !isSignedOut(cause),
    on: { closed: (cause) => onClosed?.(isSignedOut(cause)) },
  });
  const overSocket = subscriptionExchange({
    forwardSubscription: (request) => ({
      subscribe: (sink) => ({ unsubscribe: socket.subscribe({ ...request, query: request.query ?? "" }, sink) }),
    }),
  });
  return new Client({
    url,
    fetch: async (address, options) => fetch(address, { ...options, headers: { ...options?.headers, ...(await authorization()) } }),
    exchanges: [fetchExchange, overSocket],
  });
}
