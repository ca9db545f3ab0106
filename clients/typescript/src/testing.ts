// The real server, for your tests.

import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { findBinary } from "./binary.cjs";
import { Grantbook } from "./index.js";

export interface TestServerOptions {
  /** A policy document, as YAML text or as an object. */
  policy?: string | object;
  /** More arguments for `grantbook serve`, such as `["--cors-origin", "http://localhost:5173"]`. */
  flags?: string[];
}

export interface TestServer {
  url: string;
  /** An admin key for the whole instance. */
  key: string;
  /** A client with that key. */
  grantbook: Grantbook;
  /** Ends the server, and deletes its data. */
  stop(): Promise<void>;
}

/** Starts a server on a free port, with a database of its own. */
export async function startServer({ policy, flags = [] }: TestServerOptions = {}): Promise<TestServer> {
  const [binary, key, cwd] = [findBinary(), randomBytes(24).toString("hex"), mkdtempSync(join(tmpdir(), "grantbook-"))];
  // A GRANTBOOK_DATABASE or GRANTBOOK_SERVER of yours must not get the test's data.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("GRANTBOOK_"));
  const env = { ...Object.fromEntries(inherited), GRANTBOOK_ADMIN_KEY: key };
  const deleteData = (): void => rmSync(cwd, { recursive: true, force: true, maxRetries: 3 });
  try {
    if (policy !== undefined) {
      writeFileSync(join(cwd, "policy.yaml"), typeof policy === "string" ? policy : JSON.stringify(policy));
      await promisify(execFile)(binary, ["import", "policy.yaml"], { cwd, env });
    }
    const server = spawn(binary, ["serve", "--listen", "127.0.0.1:0", "--log", "error", ...flags], { cwd, env });
    const kill = (): void => void server.kill("SIGKILL");
    process.once("exit", kill);
    const ended = new Promise<void>((resolve) => server.once("close", resolve)).then(
      () => void process.off("exit", kill),
    );
    const url = await new Promise<string>((resolve, reject) => {
      let output = "";
      const read = (chunk: Buffer): void => {
        const address = (output += chunk).match(/listening on (http\S+)\s/)?.[1];
        if (address) resolve(address);
      };
      server.stdout.on("data", read);
      server.stderr.on("data", read);
      server.on("error", reject);
      void ended.then(() => reject(new Error(`Grantbook did not start. ${output}`)));
    });
    const stop = (): Promise<void> => {
      kill();
      return ended.then(deleteData);
    };
    return { url, key, grantbook: new Grantbook({ url, key }), stop };
  } catch (error) {
    deleteData();
    throw error;
  }
}
