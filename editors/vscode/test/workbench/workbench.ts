/** What a person does in VS Code's window. Every step waits for a condition, and none for a time. */

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";

import { errors, type FrameLocator, type Locator, type Page } from "playwright-core";

export const PATIENCE_MS = 120_000;
/** How long one try of a step that can be repeated may take. */
const ATTEMPT_MS = 10_000;

export class Workbench {
  constructor(
    readonly page: Page,
    private readonly folder: string,
  ) {}

  /** Waits until `selector` shows `text`. */
  async sees(
    selector: string,
    text: string | RegExp = "",
    timeout = PATIENCE_MS,
  ): Promise<Locator> {
    const found = this.visible(selector, text).first();
    await found.waitFor({ timeout });
    return found;
  }

  async seesNo(selector: string, text: string | RegExp = ""): Promise<void> {
    await this.visible(selector, text).first().waitFor({ state: "detached" });
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  /** Opens a file from the explorer, and closes that to give the editor the whole window. */
  async openFile(name: string): Promise<void> {
    await (await this.sees(".explorer-folders-view .monaco-list-row", name)).dblclick();
    await this.sees(".tab.active", name);
    await this.press("Control+b");
    await this.seesNo(".explorer-folders-view");
  }

  /** Runs a command from the palette. */
  async run(title: string): Promise<void> {
    await this.pick("F1", `>${title}`, title);
  }

  /** Puts the cursor at the first `text` of the file as it is saved. */
  async goTo(name: string, text: string): Promise<void> {
    const lines = this.read(name).split(text)[0]?.split("\n") ?? [];
    const [line, column] = [lines.length, (lines.at(-1)?.length ?? 0) + 1];
    await (await this.sees(".tab", name)).click();
    await this.page.mouse.move(0, 0);
    await this.pick("Control+g", `:${line}:${column}`, `${line}`);
    await this.sees(".statusbar-item", `Ln ${line}, Col ${column}`);
  }

  async hover(text: string): Promise<Locator> {
    return this.repeat(async () => {
      await this.press("Control+k", "Control+i");
      return this.sees(".monaco-hover", text, ATTEMPT_MS);
    });
  }

  /** Opens the menu of code actions, until its first is `title`. */
  async openActions(title: string): Promise<void> {
    await this.repeat(async () => {
      await this.press("Control+.");
      await this.sees(".action-widget .monaco-list-row.focused", title, ATTEMPT_MS);
    });
  }

  /** Saves the active file, and returns its text. */
  async save(name: string): Promise<string> {
    await this.sees(".tab.dirty", name);
    await this.press("Control+s");
    await this.seesNo(".tab.dirty");
    return this.read(name);
  }

  /** Replaces the workspace's settings. */
  configure(settings: Record<string, unknown>): void {
    writeSettings(this.folder, settings);
  }

  webview(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready:visible").frameLocator("#active-frame");
  }

  /** Keeps a picture, if `TREELESS_SCREENSHOTS` names a folder. */
  async screenshot(name: string): Promise<void> {
    const folder = process.env.TREELESS_SCREENSHOTS;
    if (folder) {
      await this.page.screenshot({
        path: path.join(folder, `${name}.png`),
        animations: "disabled",
      });
    }
  }

  private read(name: string): string {
    return readFileSync(path.join(this.folder, name), "utf8");
  }

  private visible(selector: string, hasText: string | RegExp): Locator {
    return this.page.locator(selector).filter({ hasText, visible: true });
  }

  private async pick(key: string, typed: string, row: string): Promise<void> {
    await this.repeat(async () => {
      await this.press(key);
      const input = await this.sees(".quick-input-widget .quick-input-box input", "", ATTEMPT_MS);
      await input.fill(typed, { timeout: ATTEMPT_MS });
      await this.sees(".quick-input-list .monaco-list-row.focused", row, ATTEMPT_MS);
    });
    await this.press("Enter");
  }

  /** A popup shows what was known when it opened, so one that opened too early is opened again. */
  private async repeat<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof errors.TimeoutError) || Date.now() > deadline) {
          throw error;
        }
        await this.press("Escape");
        await this.seesNo(".action-widget, .quick-input-widget");
      }
    }
  }
}

export function writeSettings(folder: string, settings: Record<string, unknown>): void {
  mkdirSync(path.join(folder, ".vscode"), { recursive: true });
  writeFileSync(path.join(folder, ".vscode", "settings.json"), JSON.stringify(settings));
}
