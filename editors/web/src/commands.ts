/** The commands that may take long. They have a worker of their own, and each one ends the one before. */

import { isolateHistory } from "@codemirror/commands";
import { diff } from "@codemirror/merge";
import type { EditorView } from "@codemirror/view";
import type { Position } from "vscode-languageserver-types";

import { prose } from "../../vscode/src/derivation/html";
import type { Note } from "../../vscode/src/note";
import { notesOf } from "../../vscode/src/profile/report";
import { noteOf } from "../../vscode/src/running/report";
import { Core } from "./core";
import { byId, element } from "./dom";
import { notes } from "./editor/layers";
import { changesOf, positionOf, spanOf } from "./editor/positions";
import type { Fusion } from "./requests";
import type { Status } from "./status";
import { Comparison } from "./views/comparison";
import { derivationView, evaluationView, profileView } from "./views/results";

export class Commands {
  private readonly core = new Core();
  private readonly comparison = new Comparison();
  private readonly result = byId("result", HTMLElement);

  /** `firstPipeline` stands in for a cursor that has not been placed. */
  constructor(
    private readonly view: EditorView,
    private readonly status: Status,
    private readonly firstPipeline: () => number | undefined,
  ) {}

  fuseAll(method: string): void {
    this.start("Fusing", async (text) => {
      const fusion = await this.core.ask({ kind: "fuseAll", text, method });
      if (fusion.text === text) {
        const means = method === "auto" ? "" : ` by \`${method}\``;
        this.status.say(
          prose(
            `Nothing here is worth fusing${means}. Fuse here also takes a pipeline that is not worth its lines. Code with an error is left alone.`,
          ),
        );
      } else {
        await this.compare(text, fusion, [fusion]);
      }
    });
  }

  fuseHere(): void {
    this.start("Fusing", async (text) => {
      const found = await this.core.ask({ kind: "fuseHere", text, position: this.cursor() });
      const [best] = found;
      if (best && "declined" in best) {
        this.status.say(prose(`Nothing can be fused at the cursor: ${best.declined}.`));
      } else if (best) {
        await this.compare(
          text,
          best,
          found.filter((one) => "text" in one),
        );
      }
    });
  }

  derive(): void {
    this.start("Deriving", async (text) => {
      const derivation = await this.core.ask({ kind: "derivation", text, position: this.cursor() });
      if (derivation) {
        this.present(derivationView(derivation));
      } else {
        this.status.say(
          "There is no pipeline at the cursor. Put it on an underlined call, in a function without errors.",
        );
      }
    });
  }

  run(): void {
    this.start("Running", async (text) => {
      const { doc } = this.view.state;
      const positions = await this.core.ask({ kind: "expressions", text });
      const [output, shown] = [element("div", "", element("h2", "", "Output")), [] as Note[]];
      if (positions.length === 0) {
        output.append(
          element(
            "p",
            "",
            prose("There is nothing to run. End the program with an expression, such as `1 + 2;`."),
          ),
        );
      }
      this.present(output);
      for (const position of positions) {
        const evaluation = await this.core.ask({ kind: "run", text, position });
        if (evaluation) {
          const { from, to } = spanOf(doc, evaluation.range);
          output.append(evaluationView(evaluation, doc.sliceString(from, to)));
          shown.push(noteOf(evaluation));
          notes.show(this.view, shown);
        }
      }
    });
  }

  profile(): void {
    this.start("Profiling", async (text) => {
      const profile = await this.core.ask({ kind: "profile", text });
      this.present(profileView(profile));
      notes.show(this.view, notesOf(profile));
    });
  }

  format(): void {
    this.start("Formatting", async (text) => {
      const edits = await this.core.ask({ kind: "format", text });
      if (edits) {
        this.view.dispatch({ changes: changesOf(this.view.state.doc, edits) });
      } else {
        this.status.say("A program with a syntax error is not formatted.");
      }
    });
  }

  /** Any change of the text must call this, so that no answer is applied to another text. */
  stop(): void {
    this.core.stop();
  }

  /** Back to the editor. Says whether that was covered. */
  uncover(): boolean {
    const wasOpen = this.comparison.isOpen;
    if (wasOpen) {
      this.stop();
      this.comparison.close();
      this.view.focus();
    }
    return wasOpen;
  }

  private start(name: string, work: (text: string) => Promise<void>): void {
    this.stop();
    this.uncover();
    this.status.clear();
    void this.status.during(name, () => work(this.view.state.doc.toString()));
  }

  private cursor(): Position {
    const { doc, selection } = this.view.state;
    return positionOf(
      doc,
      selection.main.head > 0 ? selection.main.head : (this.firstPipeline() ?? 0),
    );
  }

  private present(content: HTMLElement): void {
    this.result.replaceChildren(content);
    this.result.scrollTop = 0;
    this.result.scrollIntoView({ block: "nearest" });
  }

  private compare(before: string, fusion: Fusion, all: Fusion[]): Promise<void> {
    return this.comparison.show(this.core, before, fusion, all, {
      back: () => this.uncover(),
      choose: (other) => {
        this.stop();
        void this.status.during("Fusing", () => this.compare(before, other, all));
      },
      apply: (after) => {
        this.uncover();
        const changes = diff(before, after, { scanLimit: 500 }).map(
          ({ fromA, toA, fromB, toB }) => ({
            from: fromA,
            to: toA,
            insert: after.slice(fromB, toB),
          }),
        );
        this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
      },
    });
  }
}
