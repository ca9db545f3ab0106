// The real server, a proxy that can fail in front of it, and a real browser.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { startServer } from "grantbook/testing";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

export const DEMO = readFileSync(new URL("../../../examples/demo.yaml", import.meta.url), "utf8");
export const DEPLOY = { user: "ben", permission: "deploys.run", organization: "northwind", project: "storefront" };

export async function demo(...flags) {
  const server = await startServer({ policy: DEMO, flags });
  onTestFinished(server.stop);
  return server;
}

/** Serves on a free port for the length of a test, and gives the address. */
export async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** It keeps each request's body. `intercept` gets the response, the request's number, and a function that asks the server. */
export async function proxy(target, intercept) {
  const requests = [];
  const url = await listen(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const headers = { "Content-Type": "application/json", Authorization: request.headers.authorization };
    const ask = async () => (await fetch(`${target}/graphql`, { method: "POST", headers, body })).text();
    const number = requests.push(JSON.parse(body));
    if (!(await intercept?.(response, number, ask))) response.end(await ask());
  });
  return { url, requests };
}

/** A page that can reach only loopback, and the errors that it reports. */
export async function browse(options = {}) {
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  onTestFinished(() => browser.close());
  const [page, errors] = [await browser.newPage(options), []];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  return { page, errors };
}
