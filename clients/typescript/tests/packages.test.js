// The packed files, in an empty folder and with no Rust on the path.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { browse } from "./support.js";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const work = mkdtempSync(join(tmpdir(), "grantbook-"));
const PACKAGES = join(work, "packages");
const PATH = process.env.PATH.split(":")
  .filter((folder) => !["cargo", "grantbook"].some((name) => existsSync(join(folder, name))))
  .join(":");
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(GRANTBOOK_|npm_(?!config_(registry|cafile|userconfig)))/.test(name),
);
const env = { ...Object.fromEntries(inherited), PATH, PACKAGES, no_proxy: "127.0.0.1" };

beforeAll(() => void execFileSync("bash", [join(root, "clients/package.sh"), PACKAGES]), 600_000);
afterAll(() => rmSync(work, { recursive: true, force: true, maxRetries: 3 }));

function shell(cwd, script) {
  return execFileSync("bash", ["-e", "-c", script], { cwd, env, encoding: "utf8" });
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Ends a process that leads a group, with all that it has left in the background. */
function endGroup({ pid }) {
  try {
    process.kill(-pid, "SIGKILL");
  } catch (error) {
    expect(error.code).toBe("ESRCH");
  }
}

/** The language and the text of each fenced block of a page. */
function blocks(page) {
  return [...page.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, body]) => ({ language, body }));
}

test(
  "the guide reaches a protected route, a filtered list and the members page in 30 lines",
  { timeout: 400_000 },
  async () => {
    const [home, port] = [mkdtempSync(join(work, "guide")), await freePort()];
    const guide = readFileSync(join(root, "docs/adopting.md"), "utf8")
      .replaceAll(":8080", `:${await freePort()}`)
      .replaceAll("3000", port);
    const of = (...languages) =>
      blocks(guide)
        .filter(({ language }) => languages.includes(language))
        .map(({ body }) => body);
    const files = of("yaml", "js", "html").map((body) => body.split("\n"));
    for (const [comment, ...lines] of files) {
      const path = join(home, comment.split(" ")[1]);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, lines.join("\n"));
    }
    expect(files.flatMap((lines) => lines.slice(1)).filter(Boolean).length).toBeLessThanOrEqual(30);

    const log = openSync(join(home, "output"), "a");
    const script = spawn("bash", ["-e", "-c", of("sh").join("")], {
      cwd: home,
      env,
      detached: true,
      stdio: ["ignore", log, log],
    });
    onTestFinished(() => endGroup(script));
    await once(script, "exit");
    expect(readFileSync(join(home, "output"), "utf8")).toContain(of("text").join(""));

    const { page } = await browse();
    await page.goto(`http://127.0.0.1:${port}/?user=ada`);
    for (const name of ["Ben", /^Revoke: editor/]) await page.getByRole("button", { name }).click();
    await page.getByText("posts:read (blog), for 1").waitFor();
    await page.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
    await page.getByText("Saved.").waitFor();
    expect(await (await fetch(`http://127.0.0.1:${port}/acme/posts?user=ben`)).json()).toEqual([]);
  },
);

test("the launcher passes signals and exit codes on, and the packages have their notices", async () => {
  const cwd = mkdtempSync(join(work, "launcher"));
  shell(cwd, 'npm init --yes && npm install --silent "$PACKAGES"/*.tgz');
  for (const signal of ["SIGTERM", "SIGINT"]) {
    const launcher = spawn("node_modules/.bin/grantbook", ["serve", "--demo", "--listen", "127.0.0.1:0"], {
      cwd,
      env,
      detached: true,
    });
    onTestFinished(() => endGroup(launcher));
    const [line] = await once(createInterface({ input: launcher.stdout }), "line");
    const health = `${line.match(/http:[\d/.:]+\d/)[0]}/readyz`;
    expect((await fetch(health)).status).toBe(200);
    launcher.kill(signal);
    expect(await once(launcher, "exit")).toEqual([0, null]);
    await expect(fetch(health)).rejects.toThrow();
  }
  expect(shell(cwd, "npx grantbook --no-such-flag 2>/dev/null || echo $?")).toBe("2\n");
  expect(
    shell(
      cwd,
      `node -e 'require("grantbook/testing").startServer().then((it) => it.stop()).then(() => console.log("stopped"))'`,
    ),
  ).toBe("stopped\n");
  const notices = readFileSync(
    join(cwd, `node_modules/@grantbook/server-${process.platform}-${process.arch}/THIRD-PARTY-NOTICES.txt`),
    "utf8",
  );
  for (const words of ["Apache License", "async-graphql v", "openssl-src", "PostgreSQL Global Development Group"])
    expect(notices.includes(words), words).toBe(true);
  expect(readFileSync(join(cwd, "node_modules/grantbook/dist/esm/members.js"), "utf8")).toContain("BSD 3-Clause");
});

test("the wheel has the server and its notices, and the docs' test passes with it", { timeout: 400_000 }, () => {
  const cwd = mkdtempSync(join(work, "wheel"));
  const example = blocks(readFileSync(join(root, "docs/python.md"), "utf8")).find(({ body }) =>
    body.includes("start_server"),
  );
  writeFileSync(join(cwd, "test_access.py"), example.body);
  writeFileSync(
    join(cwd, "policy.yaml"),
    blocks(readFileSync(join(root, "docs/adopting.md"), "utf8")).find(({ language }) => language === "yaml").body,
  );
  expect(
    shell(cwd, 'python3 -m venv env && env/bin/pip install --quiet "$PACKAGES"/*.whl pytest && env/bin/pytest -q'),
  ).toContain("1 passed");
  expect(shell(cwd, "ls env/lib/*/site-packages/grantbook-*.dist-info/licenses")).toBe(
    "LICENSE\nTHIRD-PARTY-NOTICES.txt\n",
  );
  const [version] = shell(cwd, "env/bin/grantbook --version").match(/\d+\.\d+\.\d+/);
  expect(readdirSync(PACKAGES).map((name) => name.includes(`-${version}`))).toEqual([true, true, true]);
});

test("a copy of the frontend example builds with the packed client", () => {
  const cwd = mkdtempSync(join(work, "example"));
  cpSync(join(root, "examples/frontend"), cwd, {
    recursive: true,
    filter: (path) => !/(node_modules|dist)$/.test(path),
  });
  shell(cwd, 'npm install --silent "$PACKAGES"/*.tgz && npm run build');
  expect(readFileSync(join(cwd, "public/dist/main.js"), "utf8")).toContain("canAccessMany");
});
