// Sends one GraphQL request, with its deadline and its retries.

import { GrantbookError } from "./errors.js";

export interface Options {
  /** The server's address, without `/graphql`. */
  url: string;
  /** An API key or a user's token, or a function that gives one for each call. */
  key: string | (() => string | Promise<string>);
  /** The milliseconds that a question may take, with all its retries. The default is 5,000. */
  timeout?: number;
  /** The milliseconds that a change may take. The default is 35,000, which outlasts the server's own limit. */
  changeTimeout?: number;
  fetch?: typeof fetch;
}

interface Reply<Data> {
  data?: Data | null;
  errors?: { message: string; extensions?: { code?: string; retryAfter?: number } }[];
}

const QUESTION_TIMEOUT = 5000;
const CHANGE_TIMEOUT = 35_000;
const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 1000;

export function endpoint(options: Options): string {
  return `${options.url.replace(/\/+$/, "")}/graphql`;
}

/** A `key` function is called at once, so that it runs in its caller's context. It has as long as a question. */
export async function resolveKey({ key, timeout = QUESTION_TIMEOUT }: Options): Promise<string> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const expiry = (): Promise<never> =>
    new Promise(
      (_, reject) =>
        (timer = setTimeout(() => reject(unavailable(`The key did not come within ${timeout} ms.`)), timeout)),
    );
  const value =
    typeof key === "string" ? key : await Promise.race([key(), expiry()]).finally(() => clearTimeout(timer));
  if (typeof value === "string" && /^[!-~]+$/.test(value)) return value;
  throw new GrantbookError("The key is empty, or has a space or another character that no key has.", {
    code: "UNAUTHENTICATED",
  });
}

export function unavailable(message: string, cause?: unknown): GrantbookError {
  return new GrantbookError(message, { code: "UNAVAILABLE" }, cause);
}

/** A change is sent again only if the server says that it did nothing. */
export async function send<Data>(
  options: Options,
  kind: "query" | "mutation",
  query: string,
  variables: object,
): Promise<Data> {
  const [body, key] = [JSON.stringify({ query, variables }), await resolveKey(options)];
  const timeout = kind === "query" ? (options.timeout ?? QUESTION_TIMEOUT) : (options.changeTimeout ?? CHANGE_TIMEOUT);
  const [deadline, controller] = [performance.now() + timeout, new AbortController()];
  const timer = setTimeout(() => controller.abort(), timeout);
  try {
    for (let pause = FIRST_PAUSE; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      try {
        return await post<Data>(options, key, body, controller.signal);
      } catch (error) {
        if (controller.signal.aborted) throw unavailable(`Grantbook did not answer within ${timeout} ms.`);
        if (!(error instanceof GrantbookError)) throw error;
        const mayRetry = error.retryAfter !== undefined || (kind === "query" && error.code === "UNAVAILABLE");
        const wait = (error.retryAfter ?? 0) * 1000 + pause * (0.5 + Math.random());
        if (!mayRetry || performance.now() + wait >= deadline) throw error;
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

async function post<Data>(options: Options, key: string, body: string, signal: AbortSignal): Promise<Data> {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${key}` };
  let response: Response;
  try {
    response = await (options.fetch ?? fetch)(endpoint(options), {
      method: "POST",
      headers,
      body,
      signal,
      credentials: "omit",
      redirect: "manual",
    });
  } catch (cause) {
    throw unavailable(`Grantbook cannot be reached at ${options.url}.`, cause);
  }
  const reply: Reply<Data> | null = await response.json().catch(() => null);
  const refusal = reply?.errors?.[0];
  if (refusal) throw new GrantbookError(refusal.message, { code: "INTERNAL", ...refusal.extensions });
  if (!response.ok || !reply?.data)
    throw unavailable(`${endpoint(options)} gave status ${response.status}, and no answer of Grantbook's.`);
  return reply.data;
}
