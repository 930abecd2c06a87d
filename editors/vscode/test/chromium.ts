/** How the tests start Chromium: the one on PATH, which is to contact nobody of its own accord. */

import { execFileSync } from "node:child_process";

const QUIET_BROWSER = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

export function launchOptions(): { executablePath: string; args: string[] } {
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return { executablePath, args: QUIET_BROWSER };
}
