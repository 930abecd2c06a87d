/** How the extension presents itself, in a real VS Code. */

import { test } from "node:test";

import type { Locator } from "playwright-core";

import { follow, start, type Steps } from "./scenario";

/** Those that have loaded. None, while their frame is being replaced. */
function countPictures(images: Locator): Promise<number> {
  return images
    .evaluateAll(
      (all: { naturalWidth: number }[]) => all.filter((one) => one.naturalWidth > 0).length,
    )
    .catch(() => 0);
}

const FILE_ICON = `getComputedStyle(document.querySelector(".explorer-item.hope-lang-file-icon"), "::before").backgroundImage`;

const STEPS: Steps = {
  async "a Hope file has its icon"(code) {
    await code.run("View: Show Explorer");
    await code.sees(".explorer-item.hope-lang-file-icon");
    await code.until(async () =>
      (await code.page.evaluate<string>(FILE_ICON)).includes("file.svg"),
    );
    await code.screenshot("file-icon");
  },

  async "its page has its icon and its text"(code) {
    await code.run("Extensions: Show Installed Extensions");
    await (await code.sees(".extension-list-item", "Treeless")).click();
    const icon = code.page.locator('.extension-editor img[src*="icon.png"]');
    await code.until(async () => (await countPictures(icon)) === 1);
    await code.webview().getByRole("heading", { name: "Fuse here" }).waitFor();
    await code.screenshot("page");
  },

  async "its walkthrough has a picture"(code) {
    // A narrow walkthrough hides its pictures.
    await code.run("View: Toggle Primary Side Bar Visibility");
    await code.run("Welcome: Open Walkthrough...");
    await (await code.sees(".quick-input-list .monaco-list-row", "Treeless")).click();
    await (await code.sees(".getting-started-step", "Fuse a pipeline")).click();
    await code.until(async () => (await countPictures(code.webview().locator("img"))) === 1);
    await code.screenshot("walkthrough-picture");
  },
};

test("page", async (context) => {
  const settings = { "workbench.iconTheme": "vs-seti" };
  await follow(context, await start(context, { "a.hop": "1;\n" }, { settings }), STEPS);
});
