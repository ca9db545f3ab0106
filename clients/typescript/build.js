// Builds dist/esm and dist/cjs. The members page is one file with Lit inside, so the package needs no dependency.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const litLicence = readFileSync("node_modules/lit/LICENSE", "utf8");

rmSync("dist", { recursive: true, force: true });
for (const format of ["esm", "cjs"]) {
  const folder = `dist/${format}`;
  const modules = format === "cjs" ? ["--module", "commonjs", "--moduleResolution", "node10"] : [];
  execFileSync("node_modules/.bin/tsc", ["--noEmit", "false", "--outDir", folder, ...modules], { stdio: "inherit" });
  for (const name of readdirSync(`${folder}/members`).filter((file) => file !== "texts.d.ts")) {
    rmSync(`${folder}/members/${name}`, { recursive: true });
  }
  buildSync({
    entryPoints: ["src/members.ts"],
    outfile: `${folder}/members.js`,
    bundle: true,
    minify: true,
    format,
    legalComments: "none",
    banner: { js: `/*! This file includes Lit.\n\n${litLicence} */` },
  });
}
writeFileSync("dist/cjs/package.json", JSON.stringify({ type: "commonjs" }));
