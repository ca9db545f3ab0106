import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  // The address of a running server works too.
  schema: "../../shared/schema.graphql",
  documents: "src/*.ts",
  generates: {
    "src/generated/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: { useTypeImports: true, scalars: { DateTime: "string", JSON: "unknown" } },
    },
  },
} satisfies CodegenConfig;
