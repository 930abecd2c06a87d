/** What the pane beside the program shows: a welcome, a run, a profile or a derivation. */

import derivationStyle from "../../../vscode/media/derivation.css?inline";
import { html, prose } from "../../../vscode/src/derivation/html";
import { derivationPage } from "../../../vscode/src/derivation/page";
import { prospect } from "../../../vscode/src/profile/report";
import type { Derivation, Evaluation, Profile } from "../../../vscode/src/protocol";
import { costs } from "../../../vscode/src/running/report";
import { counted, excerpt, percentage, shortened } from "../../../vscode/src/words";
import { button, element } from "../dom";
import { bar } from "./chart";

/** More would make the page slow to lay out. */
const MOST_OUTPUT = 20_000;
const MOST_RANKED = 12;

export function welcome(fuseAll: () => void): HTMLElement {
  return element(
    "div",
    "welcome",
    html`<h2>Lists that are built only to be taken apart</h2>
      <p>
        A program made of small steps passes a list or a tree from each to the next. Treeless finds
        those structures, and rewrites the program to do without them. That is called
        <em>fusion</em>.
      </p>`,
    button("Fuse this program", fuseAll, "primary large"),
    html`<dl>
        <dt><span class="mark safe">⊕</span></dt>
        <dd>Deforestation can remove this structure.</dd>
        <dt><span class="mark unsafe">⊖</span></dt>
        <dd>It must keep this one, though another method may not. Hover to see why.</dd>
      </dl>
      <p class="quiet">
        The language is Hope, a small lazy relative of Haskell and ML. All of this runs in your
        browser. <a href="licences.txt">Licences</a>
      </p>
      <p class="quiet keys">
        <kbd>Ctrl+Enter</kbd> runs, <kbd>Ctrl+Space</kbd> completes, <kbd>Ctrl+K</kbd> explains, and
        <kbd>Ctrl+.</kbd> goes to the fixes.
      </p>`,
  );
}

export function evaluationView(
  { output, cut, error, cost, range }: Evaluation,
  source: string,
): HTMLElement {
  const isCut = cut || output.length > MOST_OUTPUT;
  return element(
    "article",
    "evaluation",
    html`<h3>
        <code>${excerpt(source)}</code> <span class="quiet">line ${range.start.line + 1}</span>
      </h3>
      ${output !== "" && html`<pre>${shortened(output, MOST_OUTPUT)}</pre>`}
      ${isCut && html`<p class="quiet">It prints more than the playground shows.</p>`}
      ${error && html`<p class="failure">${prose(error.message)}</p>`}
      ${(error?.related ?? []).map(({ location, message }) => html`<p class="quiet">line ${location.range.start.line + 1}: ${prose(message)}</p>`)}
      <p class="quiet">${costs(cost)}</p>`,
  );
}

export function profileView({ heap, steps, stopped, functions, pipelines }: Profile): HTMLElement {
  const ranking = <Row extends Profile["functions" | "pipelines"][number]>(
    title: string,
    rows: Row[],
    describe: (row: Row) => ReturnType<typeof html>,
  ) =>
    rows.length > 0 &&
    html`<h3>${title}</h3>
      <table class="ranking">
        ${rows.slice(0, MOST_RANKED).map(
          (row) =>
            html`<tr>
              <td>${percentage(row.share)}</td>
              <td>${bar(row.share, "before")}</td>
              <td>${describe(row)} <span class="quiet">line ${row.range.start.line + 1}</span></td>
            </tr>`,
        )}
      </table>`;
  return element(
    "div",
    "",
    html`<h2>Profile</h2>
      <p>
        ${counted(steps, "step")}, and a heap of ${heap.toLocaleString("en")} in cells and closures.
      </p>
      ${stopped !== null && html`<p class="failure">${prose(stopped)}</p>`}
      ${ranking("Functions, by their share of the heap", functions, ({ name }) => html`<code>${name}</code>`)}
      ${ranking("Pipelines", pipelines, (row) => html`<code>${excerpt(row.term)}</code><br />${prose(prospect(row))}`)}`,
  );
}

/** The extension's page. A shadow root keeps its style apart, and lets the theme's colours in. */
export function derivationView(derivation: Derivation): HTMLElement {
  const { body } = new DOMParser().parseFromString(
    derivationPage(derivation, "", "'none'"),
    "text/html",
  );
  const host = element("div", "derivation");
  host.attachShadow({ mode: "open" }).append(element("style", "", derivationStyle), body);
  return host;
}
