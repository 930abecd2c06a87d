/** What a person does in VS Code's window. Every step waits for a condition, and none for a time. */

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";

import { errors, type FrameLocator, type Locator, type Page } from "playwright-core";

export const PATIENCE_MS = 120_000;
/** How long one try of a step that can be repeated may take. */
const ATTEMPT_MS = 10_000;
const POLL_MS = 100;

/** Text that a decoration adds to the editor, and the middle of it. */
export interface Drawn {
  text: string;
  colour: string;
  x: number;
  y: number;
}

/** It runs in the page. Such text is in no element, but in the style of one. */
const FIND_DRAWN = `[...document.querySelectorAll(".editor-instance .view-line span[class*=ced-]")]
  .map((span) => [getComputedStyle(span, "::after"), span.getBoundingClientRect()])
  .map(([{ content, color }, { x, y, width, height }]) =>
    ({ text: content.slice(1, -1).replace(/ +/g, " ").replaceAll("\u00a0", " ").replace(/\\\\(.)/g, "$1"), colour: color, x: x + width / 2, y: y + height / 2 }))`;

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

  async seesInOutput(text: string | RegExp): Promise<void> {
    await this.sees(".output-view .view-line", text);
  }

  /** Clicks the last link with `text` in the output view. */
  async followInOutput(text: string): Promise<void> {
    await this.visible(".output-view .detected-link", text)
      .last()
      .click({ modifiers: ["Control"] });
  }

  async seesDrawn(text: RegExp): Promise<Drawn> {
    return this.until(async () => (await this.drawn()).find((one) => text.test(one.text)));
  }

  async seesNoneDrawn(text: RegExp): Promise<void> {
    await this.until(async () => !(await this.drawn()).some((one) => text.test(one.text)));
  }

  /** Rests the mouse on a place until a hover shows `text`. */
  async pointAt({ x, y }: Drawn, text: string | RegExp): Promise<Locator> {
    return this.repeat(async () => {
      await this.page.mouse.move(0, 0);
      await this.page.mouse.move(x, y, { steps: 2 });
      return this.sees(".monaco-hover", text, ATTEMPT_MS);
    });
  }

  /** Asks until the answer is neither false nor missing. */
  async until<Answer>(ask: () => Promise<Answer | false | undefined>): Promise<Answer> {
    const deadline = Date.now() + PATIENCE_MS;
    while (Date.now() < deadline) {
      const answer = await ask();
      if (answer !== false && answer !== undefined) {
        return answer;
      }
      await this.page.waitForTimeout(POLL_MS);
    }
    throw new Error(`this never held: ${ask.toString()}`);
  }

  async type(text: string): Promise<void> {
    await this.page.keyboard.type(text);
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

  /** Opens a file by its name, without the explorer. */
  async switchTo(name: string): Promise<void> {
    await this.pick("Control+p", name, name);
    await this.sees(".tab.active", name);
  }

  /** Runs a command from the palette. */
  async run(title: string): Promise<void> {
    await this.pick("F1", `>${title}`, title);
  }

  /** Puts the cursor at the first `text` of the file as it is saved. */
  async goTo(name: string, text: string): Promise<void> {
    const lines = this.read(name).split(text)[0]?.split("\n") ?? [];
    await this.goToLine(name, lines.length, (lines.at(-1)?.length ?? 0) + 1);
  }

  async goToLine(name: string, line: number, column: number): Promise<void> {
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

  /** Opens the menu of code actions, and takes the one with `title`. */
  async chooseAction(title: string): Promise<void> {
    const row = ".action-widget .monaco-list-row";
    await this.repeat(async () => {
      await this.press("Control+.");
      await this.sees(row, title, ATTEMPT_MS);
    });
    await this.until(async () => {
      const isFocused = (await this.visible(`${row}.focused`, title).count()) > 0;
      await this.press(isFocused ? "Enter" : "ArrowDown");
      return isFocused;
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

  private async drawn(): Promise<Drawn[]> {
    return this.page.evaluate<Drawn[]>(FIND_DRAWN);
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
