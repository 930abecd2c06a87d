/** Keeps the colours, problems and marks up with the text. One check runs at a time, of the latest text. */

import type { EditorView } from "@codemirror/view";

import type { Core } from "../core";
import type { Problem } from "../requests";
import type { Status } from "../status";
import { colours, marks } from "./layers";

/** Problems wait for a pause in typing. Colours do not. */
const PAUSE_MS = 200;

export class Checker {
  private isRunning = false;

  constructor(
    private readonly view: EditorView,
    private readonly core: Core,
    private readonly status: Status,
    private readonly onProblems: (problems: Problem[]) => void,
  ) {}

  async check({ isTyping }: { isTyping: boolean }): Promise<void> {
    if (this.isRunning) {
      return;
    }
    this.isRunning = true;
    for (let doc; doc !== this.view.state.doc;) {
      doc = this.view.state.doc;
      await this.status.during("Checking", () => this.checkOnce(isTyping), { isQuiet: true });
    }
    this.isRunning = false;
  }

  private async checkOnce(isTyping: boolean): Promise<void> {
    const { doc } = this.view.state;
    const [text, isCurrent] = [doc.toString(), () => this.view.state.doc === doc];
    const coloured = await this.core.ask({ kind: "colours", text });
    if (!isCurrent()) return;
    colours.show(this.view, coloured);
    for (let waited = 0; isTyping && waited < PAUSE_MS; waited += PAUSE_MS / 10) {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS / 10));
      if (!isCurrent()) return;
    }
    const [problems, marked] = await Promise.all([
      this.core.ask({ kind: "problems", text }),
      this.core.ask({ kind: "marks", text }),
    ]);
    if (!isCurrent()) return;
    marks.show(this.view, marked);
    this.onProblems(problems);
  }
}
