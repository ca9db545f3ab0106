#!/usr/bin/env node
// `npx grantbook`: runs the server's binary, passes signals on to it, and ends as it ends.

import { spawn } from "node:child_process";
import { findBinary } from "./binary.cjs";

const SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT"] as const;

function fail(error: unknown): void {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}

try {
  const server = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit" });
  for (const signal of SIGNALS) process.on(signal, () => server.kill(signal));
  server.on("error", fail);
  server.on("exit", (code, signal) => {
    process.exitCode = code ?? 1;
    if (!signal) return;
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  });
} catch (error) {
  fail(error);
}
