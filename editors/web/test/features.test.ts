/** What a visitor does, against what the binary does. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { native, visit } from "./playground";

test("the site is at most 2.5 MB gzipped", (context) => {
  const files = readdirSync("dist", { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const sizes = files.map(
    (file) => gzipSync(readFileSync(`${file.parentPath}/${file.name}`)).length,
  );
  const size = sizes.reduce((sum, one) => sum + one);
  context.diagnostic(`${size} bytes`);
  assert.ok(size <= 2_500_000);
});

test("one click shows the fusion, and a chart of the binary's counts", () =>
  visit(async (playground) => {
    const { page } = playground;
    await playground.picture("start");
    const before = await playground.text();
    await playground.click("Fuse this program");
    await playground.shows(".verdict", "print the same");
    await playground.shows(".cm-merge-a .cm-changedLine", "total(squares(between(1, n)))");
    await playground.picture("fused");
    const counts = async (name: string) =>
      (await page.getByRole("figure", { name }).locator(".count").allInnerTexts()).map((count) =>
        Number(count.replaceAll(",", "")),
      );
    const profiles = [before, native(["fuse"], before)].map(
      (text) =>
        JSON.parse(native(["profile", "--format", "json"], text)) as {
          heap: number;
          steps: number;
        },
    );
    assert.deepEqual(
      await counts("Heap"),
      profiles.map(({ heap }) => heap),
    );
    assert.deepEqual(
      await counts("Steps"),
      profiles.map(({ steps }) => steps),
    );
    await playground.click("Apply");
    await playground.editor.press("Control+z");
    assert.equal(await playground.text(), before);
  }));

test("each example fuses to the same text as in the binary", () =>
  visit(async (playground) => {
    const { page } = playground;
    const methods = new Set<string>();
    for (const title of await page.locator('optgroup[label="Examples"] option').allTextContents()) {
      await playground.choose(title);
      const [before, method] = [
        await playground.text(),
        await page.locator("#method").inputValue(),
      ];
      await playground.click("Fuse all");
      await playground.shows(".verdict", "print the same");
      await playground.picture(`example-${title.split(/\W/, 2).join("-")}`);
      await playground.click("Apply");
      assert.equal(await playground.text(), native(["fuse", "--method", method], before), title);
      methods.add(method);
    }
    assert.deepEqual([...methods].sort(), [
      "auto",
      "deforest",
      "generic",
      "promote",
      "shortcut",
      "skeleton",
    ]);
  }));

test("a pipeline has colours, marks, a hover, a derivation and Fuse here", () =>
  visit(async (playground) => {
    const { page } = playground;
    await playground.shows(".hope-keyword", "dec");
    await page.locator(".cm-line .mark.safe", { hasText: "⊕ between" }).hover();
    await playground.shows(".cm-tooltip .markdown", "between");
    await page
      .locator(".hope-function", { hasText: /^total$/ })
      .first()
      .hover();
    await playground.shows(".cm-tooltip .markdown", "list num -> num");
    await playground.picture("hover");
    await playground.click("Derivation");
    await page.locator(".derivation .steps").first().waitFor();
    assert.deepEqual(await page.locator(".derivation .stage").allInnerTexts(), [
      "between",
      "squares",
      "total",
    ]);
    await playground.picture("derivation");
    await playground.click("Fuse here");
    await playground.shows(".verdict", "print the same");
    await playground.click("Apply");
    assert.doesNotMatch(await playground.text(), /<= total\(squares/);
  }));

test("a warning is explained, and marked with ⊖", () =>
  visit(
    async (playground) => {
      await playground.choose("Warnings: where fusion would not end");
      await playground.shows("#problems .warning", "unsafe-producer");
      await playground.shows(".cm-line .mark.unsafe", "⊖ mirror");
      await playground.picture("warning");
    },
    { colorScheme: "dark" },
  ));

test("Run prints what the binary does, and the profile ranks the heap", () =>
  visit(async (playground) => {
    await playground.choose("A whole program: a payroll");
    const expected = native(["run"], await playground.text());
    await playground.click("Run");
    assert.match(await playground.shows(".evaluation", "best_paid 3"), /\d steps, [\d,]+ cells/);
    assert.equal(
      (await playground.page.locator(".evaluation pre").allTextContents()).join(""),
      expected,
    );
    await playground.picture("run");
    await playground.choose("Sum of squares");
    await playground.click("Profile");
    await playground.shows(".ranking", "fusing it saves");
    await playground.shows(".cm-line .note", "of the heap");
    await playground.picture("profile");
  }));

test("the keyboard alone fixes, completes, formats and runs, beyond ASCII too", () =>
  visit(async (playground) => {
    const { keyboard } = playground.page;
    await playground.write('uses lists;\n("é😀",   lenght [1,2]);');
    assert.equal(await playground.shows(".cm-lintRange-error", /./), "lenght");
    await keyboard.press("Control+.");
    await keyboard.press("Enter");
    await playground.shows("#problems", "No problems");
    await keyboard.press("Control+End");
    await keyboard.type("\ntoupp");
    await playground.shows('.cm-tooltip-autocomplete [aria-selected="true"]', "toupper");
    // The editor ignores Enter for a moment after it shows the list.
    await playground.page.waitForTimeout(200);
    await keyboard.press("Enter");
    await keyboard.type(" 'a';");
    const written = await playground.text();
    assert.match(written, /ctype/);
    await keyboard.press("Shift+Alt+f");
    await playground.shows(".cm-line", '("é😀", length [1, 2]);');
    assert.equal(await playground.text(), native(["fmt"], written));
    await keyboard.press("Control+Enter");
    await playground.shows(".evaluation", "'A' : char");
    await keyboard.press("Tab");
    assert.equal(await playground.editor.and(playground.page.locator(":focus")).count(), 0);
  }));

test("it fits a phone, and keeps the chosen theme", () =>
  visit(
    async (playground) => {
      const { page } = playground;
      const width = () => page.evaluate(() => document.documentElement.scrollWidth);
      const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      const light = await paper();
      await playground.picture("phone");
      await playground.click("Dark colours");
      await page.reload();
      await playground.checked();
      assert.notEqual(await paper(), light);
      await playground.click("Derivation");
      await page.locator(".derivation").waitFor();
      assert.equal(await width(), 360);
      await playground.click("Fuse all");
      await playground.shows(".verdict", "print the same");
      assert.equal(await width(), 360);
      await playground.picture("phone-fused");
      await page.keyboard.press("Escape");
      await playground.editor.waitFor();
    },
    { viewport: { width: 360, height: 740 } },
  ));
