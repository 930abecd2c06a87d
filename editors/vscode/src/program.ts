/** Which program is the server, and why it cannot run. It knows nothing of VS Code. */

import { execFile } from "node:child_process";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

const PATIENCE_MS = 30_000;

export interface Surroundings {
  /** The value of `treeless.server.path`. */
  setting: string;
  isTrusted: boolean;
  workspaceFolder: string | undefined;
  extensionFolder: string;
}

export function chooseProgram(surroundings: Surroundings): string {
  const { isTrusted, workspaceFolder, extensionFolder } = surroundings;
  const setting = surroundings.setting.trim();
  if (setting === "" || !isTrusted) {
    const name = process.platform === "win32" ? "treeless.exe" : "treeless";
    return path.join(extensionFolder, "dist", name);
  }
  if (/^~[/\\]/.test(setting)) {
    return path.join(homedir(), setting.slice(1));
  }
  const isBareName = path.basename(setting) === setting;
  return isBareName ? setting : path.resolve(workspaceFolder ?? homedir(), setting);
}

/** What `program --version` prints. Rejects with a clause that says what is wrong with it. */
export async function versionOf(program: string): Promise<string> {
  let printed: string;
  try {
    printed = (await promisify(execFile)(program, ["--version"], { timeout: PATIENCE_MS })).stdout;
  } catch (error) {
    throw new Error(`${program} ${fault(error as Failure)}`, { cause: error });
  }
  if (!printed.startsWith("treeless ")) {
    throw new Error(`${program} is not the Treeless server`);
  }
  return printed.trim();
}

interface Failure extends Error {
  code?: string | number;
  killed?: boolean;
  stderr?: string;
}

function fault({ code, killed, stderr, message }: Failure): string {
  if (code === "ENOENT") {
    return "was not found";
  }
  if (code === "EACCES") {
    return "is not an executable file";
  }
  if (killed) {
    return "does not answer";
  }
  return `failed: ${/\S.*/.exec(`${stderr ?? ""}\n${message}`)?.[0] ?? ""}`;
}
