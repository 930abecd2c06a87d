import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";

import { chooseProgram, versionOf } from "../../src/program";

const folder = mkdtempSync(path.join(tmpdir(), "treeless-"));
after(() => {
  rmSync(folder, { recursive: true });
});

function choose(setting: string, isTrusted = true): string {
  return chooseProgram({
    setting,
    isTrusted,
    workspaceFolder: "/project",
    extensionFolder: "/extension",
  });
}

function script(name: string, body: string, mode = 0o755): string {
  const file = path.join(folder, name);
  writeFileSync(file, `#!/bin/sh\n${body}\n`, { mode });
  return file;
}

test("the server inside the extension is the default", () => {
  assert.equal(choose(" "), "/extension/dist/treeless");
});

test("the path setting is ignored in an untrusted workspace", () => {
  assert.equal(choose("./build/treeless", false), "/extension/dist/treeless");
});

test("the path setting may be absolute, relative, under the home folder or a bare name", () => {
  assert.equal(choose("/opt/treeless"), "/opt/treeless");
  assert.equal(choose("build/treeless"), "/project/build/treeless");
  assert.equal(choose("~/bin/treeless"), path.join(homedir(), "bin/treeless"));
  assert.equal(choose("treeless"), "treeless");
});

test("a working server gives its version", async () => {
  assert.equal(await versionOf(script("working", "echo treeless 1.2.3")), "treeless 1.2.3");
});

test("each way that a server cannot start has its own reason", async () => {
  await assert.rejects(versionOf(path.join(folder, "absent")), /absent was not found$/);
  await assert.rejects(versionOf(script("plain", "", 0o644)), /plain is not an executable file$/);
  await assert.rejects(
    versionOf(script("other", "echo cat 9")),
    /other is not the Treeless server$/,
  );
  await assert.rejects(
    versionOf(script("broken", "echo libc is too old >&2; exit 1")),
    /broken failed: libc is too old$/,
  );
});
