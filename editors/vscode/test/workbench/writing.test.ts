/** Help with a beginner's file, in a real VS Code. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { follow, start, type Steps } from "./scenario";

const FILE = "first.hop";
const PROGRAM = `uses maybe;

dec first : list num -> num;
--- first(x :: _) <= x;

dec total : list num -> num;
--- total xs <= first xs;
`;
const FADED = ".squiggly-inline-unnecessary";

const STEPS: Steps = {
  async "an unused import is faded, and a fix removes it"(code) {
    await code.sees(FADED, "maybe");
    await code.screenshot("faded");
    await code.goTo(FILE, "maybe");
    await code.openActions("Remove");
    await code.press("Enter");
    assert.doesNotMatch(await code.save(FILE), /uses/);
    await code.seesNo(FADED);
  },

  async "a fix allows a warning"(code) {
    await code.goTo(FILE, "first(x");
    await code.chooseAction("!allow missing-case");
    assert.match(await code.save(FILE), /^!allow missing-case$/m);
    await code.seesNo(".squiggly-warning");
  },

  async "completing a name of the library adds its import"(code) {
    await code.goTo(FILE, " first xs");
    await code.type(" ");
    await code.type("produc");
    await code.sees(".suggest-widget .monaco-list-row.focused", "product");
    await code.screenshot("completion");
    await code.press("Tab");
    await code.sees(".view-line", /uses\slists/);
    assert.match(await code.save(FILE), /^uses lists;.*<= product/ms);
  },

  async "a habit from another language has a fix"(code) {
    await code.switchTo("habit.hop");
    await code.sees(".squiggly-error");
    await code.goTo("habit.hop", "= 1");
    await code.chooseAction("==");
    assert.equal(await code.save("habit.hop"), "let x == 1 in x;\n");
    await code.seesNo(".squiggly-error");
  },
};

test("writing", async (context) => {
  const files = { [FILE]: PROGRAM, "habit.hop": "let x = 1 in x;\n" };
  await follow(context, await start(context, files), STEPS);
});
