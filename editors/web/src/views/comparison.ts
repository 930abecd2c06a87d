/** A fusion before it is applied: the two texts side by side, under their chart. It covers the editor. */

import { MergeView, unifiedMergeView } from "@codemirror/merge";
import { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";

import { html, prose } from "../../../vscode/src/derivation/html";
import { counted } from "../../../vscode/src/words";
import type { Core } from "../core";
import { button, byId, element } from "../dom";
import { reading } from "../editor/editor";
import { colours } from "../editor/layers";
import type { Fusion } from "../requests";
import { chart } from "./chart";

/** Here the two texts are one, with the old lines struck out. */
const NARROW = "(max-width: 760px)";

interface Choices {
  apply(text: string): void;
  /** Another result for the same pipeline. */
  choose(fusion: Fusion): void;
  back(): void;
}

export class Comparison {
  private readonly section = byId("comparison", HTMLElement);
  private readonly workbench = byId("workbench", HTMLElement);
  private diff: MergeView | EditorView | undefined;

  get isOpen(): boolean {
    return this.diff !== undefined;
  }

  /** The texts appear at once, and the chart when both have run. */
  async show(
    core: Core,
    before: string,
    fusion: Fusion,
    all: Fusion[],
    choices: Choices,
  ): Promise<void> {
    const texts = [before, fusion.text];
    const [oldColours, newColours] = await Promise.all(
      texts.map((text) => core.ask({ kind: "colours", text })),
    );
    this.close();
    const apply = button(
      "Apply",
      () => {
        choices.apply(fusion.text);
      },
      "primary",
    );
    const back = button("Back to editing", () => {
      choices.back();
    });
    const [figures, parent] = [
      element("div", "chart quiet", "Running both programs…"),
      element("div", "diff"),
    ];
    this.section.replaceChildren(
      element("div", "heading", summary(fusion, all, choices), apply, back),
      figures,
      element(
        "div",
        "sides",
        html`<h3>Before</h3>
          <h3>After</h3>`,
      ),
      parent,
    );
    [this.section.hidden, this.workbench.hidden] = [false, true];
    this.diff = diffOf(before, fusion.text, parent);
    if (this.diff instanceof MergeView) {
      colours.show(this.diff.a, oldColours ?? []);
    }
    colours.show(this.diff instanceof MergeView ? this.diff.b : this.diff, newColours ?? []);
    apply.focus();
    try {
      const old = await core.ask({ kind: "measure", text: before });
      const fused = await core.ask({ kind: "measure", text: fusion.text });
      figures.replaceWith(element("div", "chart", chart(old, fused)));
    } finally {
      figures.textContent = "The runs were stopped, so there is no chart.";
    }
  }

  close(): void {
    this.diff?.destroy();
    this.diff = undefined;
    this.section.replaceChildren();
    [this.section.hidden, this.workbench.hidden] = [true, false];
  }
}

function summary(fusion: Fusion, all: Fusion[], choices: Choices): HTMLElement {
  const [only, ...others] = fusion.changes;
  if (others.length > 0) {
    return element(
      "details",
      "summary",
      html`<summary>${counted(fusion.changes.length, "fusion")}</summary>
        <ul>
          ${fusion.changes.map((change) => html`<li>${prose(change)}</li>`)}
        </ul>`,
    );
  }
  if (all.length === 1) {
    return element("p", "summary", prose(only ?? fusion.title));
  }
  const menu = element(
    "select",
    "summary",
    ...all.map((one) => new Option(one.title.replaceAll("`", ""), "", false, one === fusion)),
  );
  menu.ariaLabel = "Result";
  menu.onchange = () => {
    choices.choose(all[menu.selectedIndex] ?? fusion);
  };
  return menu;
}

function diffOf(before: string, after: string, parent: HTMLElement): MergeView | EditorView {
  const side = (doc: string, label: string) => ({
    doc,
    extensions: [reading(label), EditorState.readOnly.of(true)],
  });
  const options = {
    highlightChanges: false,
    collapseUnchanged: { margin: 3, minSize: 4 },
  };
  if (!matchMedia(NARROW).matches) {
    return new MergeView({
      a: side(before, "Before"),
      b: side(after, "After"),
      parent,
      ...options,
    });
  }
  const { extensions } = side(after, "Before and after");
  const merged = unifiedMergeView({ original: before, mergeControls: false, ...options });
  return new EditorView({ doc: after, extensions: [extensions, merged], parent });
}
