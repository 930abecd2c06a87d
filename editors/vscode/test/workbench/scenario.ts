/** A test as steps in one window, since VS Code is slow to start. */

import { writeFileSync } from "node:fs";
import * as path from "node:path";
import type { TestContext } from "node:test";

import { Installation } from "./launch";
import { type Workbench, writeSettings } from "./workbench";

export type Steps = Record<string, (code: Workbench) => Promise<void>>;

/** Opens a folder with these files, and the first of them in an editor. */
export async function start(
  context: TestContext,
  files: Record<string, string>,
  { isTrusted = true, settings = {} } = {},
): Promise<Workbench> {
  const installation = new Installation();
  context.after(() => installation.remove());
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(path.join(installation.folder, name), text);
  }
  writeSettings(installation.folder, settings);
  const code = await installation.open({ isTrusted });
  await code.openFile(Object.keys(files)[0] ?? "");
  return code;
}

export async function follow(context: TestContext, code: Workbench, steps: Steps): Promise<void> {
  for (const [name, step] of Object.entries(steps)) {
    let hasPassed = false as boolean;
    await context.test(name, async () => {
      await step(code).catch(async (error: unknown) => {
        await code.screenshot("failure");
        throw error;
      });
      hasPassed = true;
    });
    if (!hasPassed) {
      // Each step starts from where the last one left the window.
      break;
    }
  }
}
