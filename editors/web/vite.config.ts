import { readFileSync } from "node:fs";

import { defineConfig, type Plugin } from "vite";

import { crateLicences, packageLicences } from "../licences.mjs";

const licences: Plugin = {
  name: "licences",
  generateBundle() {
    const texts = [
      readFileSync(new URL("../../LICENSE", import.meta.url), "utf8"),
      crateLicences("treeless-web", "wasm32-unknown-unknown"),
      packageLicences([...this.getModuleIds()]),
    ];
    this.emitFile({ type: "asset", fileName: "licences.txt", source: texts.join("\n") });
  },
};

export default defineConfig({
  // The site works from any folder of any host.
  base: "./",
  plugins: [licences],
  build: {
    target: "es2022",
    // Its content security policy allows no `data:`.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
  },
});
