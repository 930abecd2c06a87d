// Builds a .vsix for this platform, with the server inside.
//
//   --server PATH   pack this binary, instead of building a release
//   --out PATH      where to write the .vsix

import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = path.join(path.dirname(fileURLToPath(import.meta.url)), "..");
const repository = path.join(extension, "..", "..");
const dist = path.join(extension, "dist");

/** Returns the path of the binary, wherever cargo is set to put it. */
function buildServer() {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--bin", "treeless", "--message-format", "json-render-diagnostics"],
    {
      cwd: repository,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
      maxBuffer: Infinity,
    },
  );
  const artifacts = messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return artifacts.findLast((artifact) => artifact.executable).executable;
}

/** npm runs a script in the package's folder, and says where it was called from. */
function fromCaller(file) {
  return path.resolve(process.env.INIT_CWD ?? ".", file);
}

const options = parseArgs({
  options: { server: { type: "string" }, out: { type: "string" } },
}).values;
const server = options.server ? fromCaller(options.server) : buildServer();

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
copyFileSync(server, path.join(dist, process.platform === "win32" ? "treeless.exe" : "treeless"));
copyFileSync(path.join(repository, "LICENSE"), path.join(dist, "LICENSE"));
cpSync(path.join(repository, "docs"), path.join(dist, "docs"), { recursive: true });
await build({
  entryPoints: [path.join(extension, "src", "extension.ts")],
  outdir: dist,
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
await createVSIX({
  cwd: extension,
  packagePath: options.out ? fromCaller(options.out) : path.join(extension, "treeless.vsix"),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
