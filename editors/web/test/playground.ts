/** The built site in headless Chromium, as its tests use it. editors/test sets the variables that this reads. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as path from "node:path";
import { after } from "node:test";

import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { chromium } from "playwright-core";
import { preview } from "vite";

import { launchOptions } from "../../vscode/test/chromium";

/** Only a test that fails waits this long. */
const PATIENCE_MS = 120_000;

// Under a folder, as GitHub Pages serves it.
const server = await preview({ base: "/site/", preview: { host: "127.0.0.1", port: 0 } });
const browser = await chromium.launch(launchOptions());
export const address = server.resolvedUrls?.local[0] ?? "";

after(async () => {
  await browser.close();
  await server.close();
});

/** What the native binary prints for a program on its standard input. */
export function native(args: string[], input: string): string {
  const program = process.env.TREELESS_SERVER;
  assert.ok(program, "TREELESS_SERVER is not set: run this through editors/test");
  return execFileSync(program, [...args, "-"], { input, encoding: "utf8", stdio: "pipe" });
}

/** A new visitor. The visit fails if the page throws, breaks its policy or asks another site for anything. */
export async function visit(
  use: (playground: Playground) => Promise<void>,
  options: BrowserContextOptions = {},
  firstScript = "",
): Promise<void> {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
  const faults: string[] = [];
  context.setDefaultTimeout(PATIENCE_MS);
  context.on("weberror", (error) => faults.push(String(error.error())));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on(
    "request",
    (request) => request.url().startsWith(address) || faults.push(request.url()),
  );
  try {
    await context.addInitScript({ content: firstScript });
    const playground = new Playground(await context.newPage());
    await playground.open(address);
    await use(playground);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

export class Playground {
  readonly editor: Locator;

  constructor(readonly page: Page) {
    this.editor = page.getByRole("textbox", { name: "Hope program" });
  }

  async open(link: string): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(link);
    await this.checked();
  }

  async checked(): Promise<void> {
    await this.page.locator('#problems[aria-busy="false"]').waitFor({ state: "attached" });
  }

  async choose(title: string): Promise<void> {
    await this.page.locator("#programs").selectOption({ label: title });
    await this.checked();
  }

  /** Pastes over the whole program. */
  async paste(text: string): Promise<void> {
    await this.editor.press("Control+a");
    await this.editor.evaluate((editor, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      editor.dispatchEvent(
        new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }),
      );
    }, text);
  }

  async write(text: string): Promise<void> {
    await this.paste(text);
    await this.checked();
  }

  /** By copying it, since the page holds only the lines in view. */
  async text(): Promise<string> {
    await this.editor.press("Control+a");
    return this.editor.evaluate((editor) => {
      const clipboardData = new DataTransfer();
      editor.dispatchEvent(
        new ClipboardEvent("copy", { clipboardData, bubbles: true, cancelable: true }),
      );
      return clipboardData.getData("text/plain");
    });
  }

  /** The first button of this name. */
  async click(name: string | RegExp): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).first().click();
  }

  /** Waits for `text` within `selector`, and gives all of the text there. */
  async shows(selector: string, text: string | RegExp): Promise<string> {
    return this.page.locator(selector, { hasText: text }).first().innerText();
  }

  async share(): Promise<string> {
    await this.click("Share");
    await this.shows("#notice", "The link is");
    return this.page.url();
  }

  async picture(name: string): Promise<void> {
    const folder = process.env.TREELESS_SCREENSHOTS;
    if (folder) {
      await this.page.screenshot({ path: path.join(folder, `web-${name}.png`) });
    }
  }
}
