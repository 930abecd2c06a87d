/** Takes pictures of the files in `TREELESS_SHOWN`, once they have run, for a person to look at. */

import { readFileSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";

import { start } from "./scenario";

const THEMES = { light: ["Light Modern", ".vs"], dark: ["Dark Modern", ".vs-dark"] };
const LINES_PER_PICTURE = 45;
/** A picture has no condition to wait for: lenses and marks come when they are ready. */
const SETTLING_MS = 3_000;

test("pictures", async (context) => {
  const paths = process.env.TREELESS_SHOWN?.split(":") ?? [];
  const files = paths.map(
    (file) => [`${path.parse(file).name}.hop`, readFileSync(file, "utf8")] as const,
  );
  const code = await start(context, Object.fromEntries(files));
  await code.page.setViewportSize({ width: 1400, height: 1350 });
  for (const [name, text] of files) {
    await code.switchTo(name);
    await code.run("Treeless: Run File");
    await code.seesInOutput(name);
    for (const [shade, [theme, selector]] of Object.entries(THEMES)) {
      code.configure({ "workbench.colorTheme": theme });
      await code.sees(`.monaco-workbench${selector ?? ""}`);
      const lines = text.split("\n").length;
      for (let line = 0; line < lines; line += LINES_PER_PICTURE) {
        await code.goToLine(name, Math.min(lines, line + Math.floor(LINES_PER_PICTURE / 2)), 1);
        await code.page.waitForTimeout(SETTLING_MS);
        await code.screenshot(`${path.parse(name).name}-${shade}-${line + 1}`);
      }
    }
  }
});
