// Follows the subscription `accessChanged`, by the protocol graphql-transport-ws.

import { endpoint, type Options, resolveKey } from "./transport.js";

const RECONNECT_AFTER = 2000;
/** A socket can be cut without notice. After this much silence it is pinged, and must answer as quickly. */
const PING_AFTER = 5000;

/** Calls `listener` whenever an earlier answer may be out of date, until the function that it returns is called. */
export function watchAccess(options: Options, listener: () => void): () => void {
  let socket: WebSocket | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function stop(): void {
    const last = socket;
    socket = undefined;
    clearTimeout(timer);
    last?.close(1000);
  }

  // Without a socket nothing tells of a change, so each failure counts as one.
  function retry(): void {
    stop();
    timer = setTimeout(connect, RECONNECT_AFTER);
    listener();
  }

  function expectMessage(): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ type: "ping" }));
      timer = setTimeout(retry, PING_AFTER);
    }, PING_AFTER);
  }

  function connect(): void {
    let own: WebSocket;
    try {
      own = socket = new WebSocket(endpoint(options).replace(/^http/, "ws"), "graphql-transport-ws");
    } catch {
      return retry();
    }
    const send = (message: object): void => own.send(JSON.stringify(message));
    const fail = (): void => void (socket === own && retry());
    expectMessage();
    own.addEventListener("close", fail);
    own.addEventListener("open", () => {
      resolveKey(options)
        .then((key) => send({ type: "connection_init", payload: { Authorization: `Bearer ${key}` } }))
        .catch(fail);
    });
    own.addEventListener("message", ({ data }) => {
      if (socket !== own) return;
      expectMessage();
      const { type } = JSON.parse(data) as { type: string };
      if (type === "connection_ack")
        send({ type: "subscribe", id: "1", payload: { query: "subscription { accessChanged { organizations } }" } });
      else if (type === "ping") send({ type: "pong" });
      else if (type === "next") listener();
      else if (type === "error" || type === "complete") retry();
    });
  }

  connect();
  return stop;
}
