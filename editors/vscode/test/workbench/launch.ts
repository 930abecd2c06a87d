/**
 * Starts a real VS Code with the packaged extension installed: code-server, in headless Chromium.
 * editors/test sets the variables that this reads.
 */

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";

import { type Browser, chromium } from "playwright-core";

import { launchOptions } from "../chromium";
import { PATIENCE_MS, Workbench } from "./workbench";

const QUIET_SETTINGS = {
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "git.enabled": false,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  // What the page shows is then what the file holds.
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "breadcrumbs.enabled": false,
  "terminal.integrated.gpuAcceleration": "off",
  "terminal.integrated.localEchoEnabled": "off",
};

export class Installation {
  private readonly home = mkdtempSync(path.join(tmpdir(), "treeless-vscode-"));
  readonly folder = path.join(this.home, "project");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  constructor() {
    mkdirSync(this.folder);
    writeFileSync(path.join(this.home, "config.yaml"), "auth: none\n");
    const [program, args, environment] = this.codeServer([
      "--install-extension",
      required("TREELESS_VSIX"),
    ]);
    execFileSync(program, args, { ...environment, stdio: "pipe" });
  }

  /** Opens the folder. Unless `isTrusted`, VS Code is in Restricted Mode. */
  async open({ isTrusted }: { isTrusted: boolean }): Promise<Workbench> {
    const user = path.join(this.home, "data", "User");
    mkdirSync(user, { recursive: true });
    const settings = {
      ...QUIET_SETTINGS,
      "security.workspace.trust.startupPrompt": "never",
      "workbench.colorTheme": process.env.TREELESS_THEME,
    };
    writeFileSync(path.join(user, "settings.json"), JSON.stringify(settings));

    const address = await this.serve(isTrusted ? ["--disable-workspace-trust"] : []);
    this.browser = await chromium.launch(launchOptions());
    const page = await this.browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    return new Workbench(page, this.folder);
  }

  async remove(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      // Its process group holds the extension host and the language server too.
      process.kill(-this.server.pid, "SIGKILL");
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }

  private async serve(options: string[]): Promise<string> {
    const listen = ["--bind-addr", "127.0.0.1:0", "--disable-proxy", ...options];
    const [program, args, environment] = this.codeServer(listen);
    const server = spawn(program, args, {
      ...environment,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.server = server;
    // Mostly complaints about optional native modules, which matter only if it does not start.
    let complaints = "";
    server.stderr.on("data", (chunk) => (complaints += String(chunk)));
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for await (const line of createInterface({ input: server.stdout, signal })) {
      const address = /listening on (http:\S+)/.exec(line)?.[1];
      if (address) {
        setImmediate(() => server.stdout.resume());
        return address;
      }
    }
    throw new Error(`code-server did not start:\n${complaints}`);
  }

  private codeServer(options: string[]): [string, string[], { env: NodeJS.ProcessEnv }] {
    const tools = required("TREELESS_TOOLS");
    const args = [
      path.join(tools, "code-server", "out", "node", "entry.js"),
      ...["--config", path.join(this.home, "config.yaml")],
      ...["--user-data-dir", path.join(this.home, "data")],
      ...["--extensions-dir", path.join(this.home, "extensions")],
      ...["--disable-telemetry", "--disable-update-check", ...options],
    ];
    const env = { PATH: process.env.PATH, HOME: this.home, EXTENSIONS_GALLERY: "{}" };
    return [path.join(tools, "node", "bin", "node"), args, { env }];
  }
}

function required(variable: string): string {
  const value = process.env[variable];
  if (!value) {
    throw new Error(`${variable} is not set: run this through editors/test`);
  }
  return value;
}
