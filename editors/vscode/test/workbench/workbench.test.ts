/** The packaged extension in a real VS Code, on the example of its walkthrough. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";

import { follow, start, type Steps } from "./scenario";

const FILE = "example.hop";
const EXAMPLE = readFileSync(path.join(__dirname, "../../walkthrough", FILE), "utf8");
const PIPELINE = "squares(upto";
const PROBLEM = ".markers-panel .monaco-list-row";
const WARNING = ".squiggly-warning";
const LENS = ".codelens-decoration a";

const STEPS: Steps = {
  async "a lens shows the saving before any edit"(code) {
    await code.sees(LENS, /Fuse:\s100%\sless\sheap/);
  },

  async hover(code) {
    await code.goTo(FILE, "squares :");
    assert.match(await (await code.hover("safe producer")).innerText(), /list\snum\s->\slist\snum/);
    await code.screenshot("hover");
    await code.press("Escape");
  },

  async "a termination warning in Problems"(code) {
    await code.press("Control+Shift+m");
    const warning = await code.sees(PROBLEM, "unsafe-producer");
    assert.match(await warning.innerText(), /would not terminate/);
    await code.sees(PROBLEM, "not-treeless");
    await code.screenshot("problems");
    await code.press("Control+j");
    await code.seesNo(PROBLEM);
  },

  async "Fuse here, and undo"(code) {
    await code.goTo(FILE, PIPELINE);
    await code.openActions("Fuse here");
    await code.screenshot("fuse-here");
    await code.press("Enter");
    assertFused(await code.save(FILE));
    await code.screenshot("fused");
    await code.press("Control+z");
    assert.equal(await code.save(FILE), EXAMPLE);
  },

  async "the preview, and applying it"(code) {
    await code.goTo(FILE, PIPELINE);
    await code.run("Treeless: Preview Fusion");
    await code.sees(".monaco-diff-editor.side-by-side .original .line-delete");
    await code.sees(".monaco-diff-editor.side-by-side .modified .line-insert");
    await code.screenshot("preview");
    await code.run("Treeless: Apply This Fusion");
    await code.seesNo(".monaco-diff-editor");
    assertFused(await code.save(FILE));
    await code.goTo(FILE, "energy");
    await code.press("Control+z");
    assert.equal(await code.save(FILE), EXAMPLE);
  },

  async "the preview from the line of a lens"(code) {
    await code.goTo(FILE, "dec energy");
    await code.run("Treeless: Preview Fusion");
    await code.sees(".monaco-diff-editor .modified .line-insert");
    await (await code.sees(".tab.active", "Fuse")).click({ button: "middle" });
    await code.seesNo(".monaco-diff-editor");
  },

  async "the derivation"(code) {
    await code.goTo(FILE, PIPELINE);
    await code.run("Treeless: Show Derivation");
    const view = code.webview();
    await view.locator("details[open] .steps li").first().waitFor();
    assert.deepEqual(await view.locator(".stage").allInnerTexts(), ["upto", "squares", "total"]);
    assert.equal(await view.locator(".arrow del").count(), 2);
    assert.match(await view.locator(".costs").innerText(), /deforest/);
    const tooltip = await view.locator("details[open] .rule abbr").first().getAttribute("title");
    assert.match(tooltip ?? "", /\w+ \w+/);
    // The boxes stand in a row only if the stylesheet got past the content security policy.
    const [first, last] = [view.locator(".stage").first(), view.locator(".stage").last()];
    assert.equal((await first.boundingBox())?.y, (await last.boundingBox())?.y);
    await code.screenshot("derivation");
    await (await code.sees(".tab", "Derivation: energy")).click({ button: "middle" });
    await code.seesNo(".tab", "Derivation");
  },

  async "⊕ and ⊖ differ in colour, and the hover of one lights up its term"(code) {
    const [safe, unsafe] = [await code.seesDrawn(/⊕ upto/), await code.seesDrawn(/⊖ backwards/)];
    assert.notEqual(safe.colour, unsafe.colour);
    await code.pointAt(unsafe, "backwards xs");
    const lit = await (await code.sees(".hoverHighlight")).boundingBox();
    assert.ok(lit && lit.x < unsafe.x - 80, "the highlight starts at the term");
    await code.screenshot("mark");
    await code.press("Escape");
  },

  async "a code links to its explanation, from Problems and from the hover"(code) {
    const readsExplanation = async (name: string) => {
      await code.webview().locator("h1", { hasText: name }).waitFor();
      await code.screenshot("explanation");
      await (await code.sees(".tab", `${name}.md`)).click({ button: "middle" });
      await code.seesNo(".tab", `${name}.md`);
    };
    await code.press("Control+Shift+m");
    await (await code.sees(`${PROBLEM} a`, "unsafe-producer")).click();
    await readsExplanation("unsafe-producer");
    await code.press("Control+j");
    await code.goTo(FILE, PIPELINE);
    await (await code.hover("not-treeless")).locator("a.code-link").click();
    await readsExplanation("not-treeless");
  },

  async "the manual is inside the extension"(code) {
    await code.run("Treeless: Open Manual");
    await code.webview().locator("h1").waitFor();
    await (await code.sees(".tab", "tour.md")).click({ button: "middle" });
    await code.seesNo(".tab", "tour.md");
  },

  async "settings apply without a restart"(code) {
    await code.seesDrawn(/⊕/);
    code.configure({
      "treeless.inlayHints.enable": false,
      "treeless.lens.run": false,
      "treeless.diagnostics.severity": { "unsafe-producer": "error" },
    });
    await code.sees(".squiggly-error");
    await code.seesNoneDrawn(/⊕/);
    await code.seesNo(LENS, "Run");
    await code.run("Treeless: Show Log");
    await code.sees(".panel .monaco-select-box", "Treeless");
    await code.press("Control+j");
  },

  async "a server that cannot start is named, and a mended path starts it"(code) {
    code.configure({ "treeless.server.path": "/no/such/treeless" });
    await code.sees(".notification-toast", "/no/such/treeless was not found");
    await code.seesNo(".squiggly-error");
    await code.screenshot("cannot-start");
    code.configure({});
    await code.sees(WARNING);
    await code.run("Notifications: Clear All Notifications");
  },

  async "the walkthrough opens the example, and a restarted server checks it"(code) {
    await code.run("Treeless: Restart Server");
    await code.run("View: Close All Editors");
    await code.seesNo(WARNING);
    await code.run("Welcome: Open Walkthrough...");
    await (await code.sees(".quick-input-list .monaco-list-row", "Treeless")).click();
    await (await code.sees(".getting-started-step .monaco-button", "Open Example")).click();
    await code.sees(WARNING);
    await code.screenshot("walkthrough");
  },
};

test("in a trusted workspace", async (context) => {
  const code = await start(context, { [FILE]: EXAMPLE });
  await code.sees(WARNING);
  await follow(context, code, STEPS);
});

test("Restricted Mode ignores the server's path", async (context) => {
  const code = await start(
    context,
    { [FILE]: EXAMPLE },
    { isTrusted: false, settings: { "treeless.server.path": "/no/such/treeless" } },
  );
  await code.sees(".statusbar-item", "Restricted Mode");
  await code.sees(WARNING);
});

/** The pipeline of `energy` is gone, and what is around it is as it was. */
function assertFused(text: string): void {
  assert.doesNotMatch(text, /^--- energy.*\b(squares|upto)\(/m);
  assert.match(text, /^--- energy/m);
  assert.ok(text.startsWith(EXAMPLE.slice(0, EXAMPLE.indexOf("! Builds"))));
  assert.ok(text.endsWith(EXAMPLE.slice(EXAMPLE.indexOf("! Appends"))));
}
