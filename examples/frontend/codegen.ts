import type { CodegenConfig } from "@graphql-codegen/cli";

declare const process: { env: Record<string, string | undefined> };

export default {
  // A running server, or the file that `grantbook schema` prints.
  schema: process.env.GRANTBOOK_SCHEMA ?? "http://127.0.0.1:8080/graphql",
  documents: "src/*.ts",
  generates: {
    "src/generated/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: { useTypeImports: true, scalars: { DateTime: "string", JSON: "unknown" } },
    },
  },
} satisfies CodegenConfig;
