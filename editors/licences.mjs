// The licences of what is built into a binary or a bundle, as one text.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const repository = path.join(path.dirname(fileURLToPath(import.meta.url)), "..");

/** Of the crates that `crate` links for the Rust target `target`. */
export function crateLicences(crate, target) {
  const cargo = (...args) =>
    execFileSync("cargo", [...args, "--locked"], {
      cwd: repository,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
  const tree = cargo(
    "tree",
    "--package",
    crate,
    "--target",
    target,
    "--edges",
    "normal,no-proc-macro",
    "--prefix",
    "none",
  );
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const { packages } = JSON.parse(
    cargo("metadata", "--format-version", "1", "--filter-platform", target),
  );
  const others = packages.filter(
    ({ name, version, source }) => source && linked.has(`${name} v${version}`),
  );
  const library = "Rust's standard library is under the MIT licence or the Apache licence 2.0.\n";
  return library + others.map((one) => notice(one, path.dirname(one.manifest_path))).join("");
}

/** Of the npm packages that hold `files`. */
export function packageLicences(files) {
  const folders = files.flatMap(
    (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file.replaceAll("\\", "/")) ?? [],
  );
  const manifest = (folder) => JSON.parse(readFileSync(path.join(folder, "package.json"), "utf8"));
  return [...new Set(folders)]
    .sort()
    .map((folder) => notice(manifest(folder), folder))
    .join("");
}

function notice({ name, version, license, authors = [] }, folder) {
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|copyright|notice)/i.test(entry.name))
    .map((entry) => readFileSync(path.join(folder, entry.name), "utf8").trim());
  const otherwise = `Its package has no licence file. Its authors: ${authors.join(", ") || "not named"}.`;
  return `\n${"=".repeat(80)}\n${name} ${version}: ${license}\n\n${texts.join("\n\n") || otherwise}\n`;
}
