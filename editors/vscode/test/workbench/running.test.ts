/** Running, profiling and the prompt, in a real VS Code. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { follow, start, type Steps } from "./scenario";

const FILE = "sums.hop";
const PROGRAM = `uses lists, range;
dec energy : num -> num;
--- energy n <= sum(map (lambda x => x * x) (1..n));
dec first : list num -> num;
--- first(x :: _) <= x;
energy 100;
1..60;
write "one   1\\ntwo\\n";
first [];
head(tail [1]);
`;
const SQUARES = `uses lists, range;
dec energy : num -> num;
--- energy n <= sum(map (lambda x => x * x) (1..n)
);
energy 1000;
`;
const ENDLESS = `dec spin : num -> num;
--- spin n <= spin(n + 1);
6 * 7;
${"spin 0;\n".repeat(2_000)}`;
const LENS = ".codelens-decoration a";
const TERMINAL = ".xterm-rows";

const STEPS: Steps = {
  async "the Run lens shows a result beside its expression, and its costs in the output"(code) {
    await (await code.sees(LENS, "Run")).click();
    await code.pointAt(await code.seesDrawn(/^⇒ 338350 : num$/), /\d+ steps, \d+ cells/);
    await code.seesInOutput(/sums.hop:6:1\s+energy\s100;/);
    await code.seesInOutput(/\d+\ssteps,\s\d+\scells,\s\d+\sclosures/);
    await code.seesNo(".notification-toast", "338350");
  },

  async "Run File keeps long results and line breaks"(code) {
    await code.run("Treeless: Run File");
    await code.seesDrawn(/^⇒ \[1, 2, 3, .*…$/);
    await code.seesDrawn(/^⇒ one {3}1 ⏎ two$/);
    await code.seesDrawn(/^✗ in `first`: no equation matches/);
    await code.screenshot("run-file");
    await code.run("View: Toggle Maximized Panel");
    await code.seesInOutput(/59,\s60\]\s:\slist\snum/);
    await code.seesInOutput(/^two$/);
  },

  async "a run-time error links to its place, and is a problem until the next edit"(code) {
    await code.followInOutput("sums.hop:5:1");
    await code.sees(".statusbar-item", "Ln 5, Col 1");
    await code.sees(".squiggly-error");
    await code.type(" ");
    await code.seesNoneDrawn(/⇒|✗/);
    await code.seesNo(".squiggly-error");
    await code.press("Control+z");
    await code.seesNo(".tab.dirty");
  },

  async "a library file opens read-only"(code) {
    await code.goTo(FILE, "head(");
    await code.run("Treeless: Run Expression");
    await code.seesDrawn(/^✗ in `head`/);
    await code.followInOutput("lists.hop:");
    await code.sees(".tab.active", "lists.hop");
    await code.type("x");
    await code.sees(".monaco-editor-overlaymessage", /read-only/);
    await code.screenshot("library");
    await code.seesNo(".tab.dirty");
    await (await code.sees(".tab", "lists.hop")).click({ button: "middle" });
  },

  async "a profile shows the shares beside the lines, and ranks them"(code) {
    await code.switchTo("squares.hop");
    await code.run("Treeless: Profile File");
    // The panel and the lens move the lines, so both come before any place is taken.
    await code.seesInOutput(/%\s+squares.hop:\d+:\d+\s+sum\(/);
    await code.sees(LENS, /program's\sheap/);
    const share = () => code.seesDrawn(/\d+% of the heap · fusing saves \d+%/);
    // This line ends in a mark, and both are drawn.
    assert.ok(Math.abs((await share()).y - (await code.seesDrawn(/⊕ map/)).y) < 5);
    await code.screenshot("profile");
    await code.pointAt(await share(), "This line allocates");
    // The whole profile must be in sight. To follow a link gives the editor its room back.
    await code.run("View: Toggle Maximized Panel");
    await code.followInOutput("squares.hop:3:");
    await code.sees(".statusbar-item", "Ln 3,");
  },

  async "a profile of a run that fails has its counts, and says so"(code) {
    await code.goTo(FILE, "energy 100");
    await code.run("Treeless: Profile File");
    await code.seesDrawn(/% of the heap/);
    await code.run("View: Toggle Maximized Panel");
    await code.seesInOutput(/^stopped:/);
    await code.run("View: Toggle Maximized Panel");
  },

  async "the prompt opens on the file, and reads it again when asked twice"(code) {
    await code.goTo(FILE, "energy 100");
    await code.run("Treeless: Open Prompt");
    await code.sees(TERMINAL, /Loaded\ssums.hop.*>:/s);
    await code.type("energy 3;\n");
    await code.sees(TERMINAL, />>\s14\s:\snum/);
    await code.goTo(FILE, "x * x");
    await code.type("2 * ");
    await code.run("Treeless: Open Prompt");
    await code.sees(TERMINAL, /:reload.*Loaded.*>:/s);
    await code.type("energy 3;\n");
    await code.sees(TERMINAL, />>\s28\s:\snum/);
    await code.screenshot("prompt");
    await code.type("exit;\n");
    await code.seesNo(TERMINAL);
  },

  async "a cancelled run keeps the results that it had"(code) {
    await code.switchTo("endless.hop");
    await code.run("Treeless: Run File");
    await code.seesDrawn(/^⇒ 42/);
    await (await code.sees(".notification-toast .monaco-button", "Cancel")).click();
    await code.seesInOutput(/stopped:\syou\scancelled/);
    await code.seesDrawn(/^⇒ 42/);
    await code.run("Treeless: Clear Results");
    await code.seesNoneDrawn(/⇒/);
  },

  async "a profile can be cancelled"(code) {
    await code.goToLine("endless.hop", 1, 1);
    await code.run("Treeless: Profile File");
    await (await code.sees(".notification-toast .monaco-button", "Cancel")).click();
    await code.seesInOutput(/stopped:\syou\scancelled.*no\sprofile/);
    await code.seesNo(".notification-toast", "Profiling");
  },
};

test("running", async (context) => {
  await follow(
    context,
    await start(context, { [FILE]: PROGRAM, "squares.hop": SQUARES, "endless.hop": ENDLESS }),
    STEPS,
  );
});
