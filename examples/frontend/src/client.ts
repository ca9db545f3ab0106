import { Client, fetchExchange, subscriptionExchange } from "@urql/core";
import { createClient } from "graphql-ws";

/** It has no cache exchange, since a cached "yes" would outlive a revocation. */
export function connect(server: string, token?: string, onOffline?: () => void): Client {
  const url = `${server}/graphql`;
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const socket = createClient({
    url: url.replace(/^http/, "ws"),
    connectionParams: headers,
    retryAttempts: Number.POSITIVE_INFINITY,
    retryWait: () => new Promise((resolve) => setTimeout(resolve, 2000)),
    // 4403 says that the token is no longer good.
    shouldRetry: (cause) => (cause as { code?: number }).code !== 4403,
    on: { closed: onOffline },
  });
  const overSocket = subscriptionExchange({
    forwardSubscription: (request) => ({
      subscribe: (sink) => ({ unsubscribe: socket.subscribe({ ...request, query: request.query ?? "" }, sink) }),
    }),
  });
  return new Client({ url, fetchOptions: { headers }, exchanges: [fetchExchange, overSocket] });
}
