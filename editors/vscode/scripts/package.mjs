// Builds a .vsix with the server inside.
//
//   --server PATH   pack this binary, instead of building a release
//   --target TRIPLE the Rust target of that binary, if it is not this machine's
//   --out PATH      where to write the .vsix

import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

import { crateLicences, packageLicences } from "../../licences.mjs";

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

/** VS Code's name for a Rust target. */
function platformOf(target) {
  const system = target.includes("windows")
    ? "win32"
    : target.includes("darwin")
      ? "darwin"
      : "linux";
  const processor = { x86_64: "x64", aarch64: "arm64" }[target.split("-")[0]] ?? process.arch;
  return `${system}-${processor}`;
}

/**
 * The extension's page. VS Code shows only pictures from the web there, so they are left out unless
 * TREELESS_IMAGES_URL says where the repository's files are served.
 */
function page() {
  const base = process.env.TREELESS_IMAGES_URL;
  const readme = readFileSync(path.join(extension, "README.md"), "utf8");
  return base ? readme.replaceAll("](../../", `](${base}/`) : readme.replace(/^!\[.*\n\n/gm, "");
}

const options = parseArgs({
  options: { server: { type: "string" }, target: { type: "string" }, out: { type: "string" } },
}).values;
if (options.target && !options.server) {
  throw new Error("--target needs --server; .ci/release builds one");
}
const target =
  options.target ?? execFileSync("rustc", ["--print", "host-tuple"], { encoding: "utf8" }).trim();
const server = options.server ? fromCaller(options.server) : buildServer();

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
copyFileSync(server, path.join(dist, target.includes("windows") ? "treeless.exe" : "treeless"));
copyFileSync(path.join(repository, "LICENSE"), path.join(extension, "LICENSE"));
writeFileSync(path.join(dist, "README.md"), page());
cpSync(path.join(repository, "docs"), path.join(dist, "docs"), { recursive: true });
const { metafile } = await build({
  entryPoints: [path.join(extension, "src", "extension.ts")],
  outdir: dist,
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});
writeFileSync(
  path.join(dist, "THIRD-PARTY-LICENSES.txt"),
  crateLicences("treeless", target) + packageLicences(Object.keys(metafile.inputs)),
);
await createVSIX({
  cwd: extension,
  packagePath: options.out ? fromCaller(options.out) : path.join(extension, "treeless.vsix"),
  target: platformOf(target),
  dependencies: false,
  allowMissingRepository: true,
  readmePath: "dist/README.md",
});
