/** Prints the figures of docs/playground.md. It tests nothing. */

import { readFileSync } from "node:fs";
import { test } from "node:test";

import { address, native, visit } from "./playground";

const RUNS = 5;

async function median(once: () => Promise<number> | number): Promise<string> {
  const times: number[] = [];
  while (times.length < RUNS) {
    times.push(await once());
  }
  return `${Math.round(times.sort((a, b) => a - b)[RUNS >> 1] ?? 0)} ms`;
}

/** Runs in the page: the time at which `selector` first matches, since a click on `id` or else since navigation. */
const TIMER = `window.timeTo = (selector, id) => new Promise((resolve) => {
  const start = id ? performance.now() : 0;
  const observer = new MutationObserver(() => {
    if (document.querySelector(selector)) {
      observer.disconnect();
      resolve(performance.now() - start);
    }
  });
  observer.observe(document, { subtree: true, childList: true, attributes: true });
  document.getElementById(id)?.click();
});
window.checked = timeTo('#problems[aria-busy="false"]');`;

test("the time to the first diagnostics, with nothing cached", async (context) => {
  const once = async () => {
    let time = 0;
    await visit(
      async ({ page }) => {
        time = await page.evaluate<number>("checked");
      },
      {},
      TIMER,
    );
    return time;
  };
  context.diagnostic(await median(once));
});

test("Fuse all in a new page, and in a new process", (context) =>
  visit(
    async (playground) => {
      for (const file of [
        "../../examples/squares.hop",
        "../../examples/generic.hop",
        "examples/payroll.hop",
      ]) {
        const text = readFileSync(file, "utf8");
        await playground.open(address);
        await playground.write(text);
        const inPage = await median(async () => {
          await playground.open(address);
          return playground.page.evaluate<number>(`timeTo(".diff .cm-editor", "fuse-all")`);
        });
        const inBinary = await median(() => {
          const start = performance.now();
          native(["fuse"], text);
          return performance.now() - start;
        });
        context.diagnostic(`${file}: ${inPage} in the page, ${inBinary} in the binary`);
      }
    },
    {},
    TIMER,
  ));
