/** The problems of the program, underlined in it and listed below it, each with its remedies. */

import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";

import { html, type Html, prose } from "../../../vscode/src/derivation/html";
import { button, byId, element } from "../dom";
import { changesOf, spanOf } from "../editor/positions";
import type { Problem } from "../requests";

const MOST_LISTED = 100;
/** The codes that mark a pipeline. */
const OF_PIPELINES = [
  "not-treeless",
  "unsafe-producer",
  "accumulating-parameter",
  "non-linear-parameter",
];

/** Each acts at the cursor. */
interface Commands {
  fuseHere(): void;
  derive(): void;
}

export class Problems {
  private readonly list = byId("problems", HTMLElement);
  private shown: { from: number; to: number; row: HTMLElement; problem: Problem }[] = [];

  constructor(
    private readonly view: EditorView,
    private readonly commands: Commands,
  ) {}

  show(problems: Problem[]): void {
    const { doc } = this.view.state;
    const underline = (problem: Problem): Diagnostic => ({
      ...spanOf(doc, problem.range),
      severity: problem.severity,
      message: problem.message,
      renderMessage: () => element("div", "problem", explanation(problem), this.remedies(problem)),
    });
    this.view.dispatch(setDiagnostics(this.view.state, problems.map(underline)));
    const errorsFirst = problems.toSorted(
      (a, b) => Number(b.severity === "error") - Number(a.severity === "error"),
    );
    this.shown = errorsFirst
      .slice(0, MOST_LISTED)
      .map((problem) => ({ ...spanOf(doc, problem.range), row: this.row(problem), problem }));
    const rest = problems.length - this.shown.length;
    const last = problems.length === 0 ? "No problems." : rest > 0 && `And ${rest} more.`;
    this.list.replaceChildren(
      ...this.shown.map(({ row }) => row),
      ...(last ? [element("li", "quiet", last)] : []),
    );
    this.list.ariaBusy = "false";
    this.list.inert = false;
  }

  /** The text has changed, so the places and fixes that are listed no longer hold. */
  outdate(): void {
    this.list.ariaBusy = "true";
    this.list.inert = true;
    this.shown = [];
  }

  /** Moves the keyboard to the remedies of the problem at the cursor. */
  focusRemedies(): void {
    const line = this.view.state.doc.lineAt(this.view.state.selection.main.head);
    const here = this.shown.filter(({ from, to }) => from <= line.to && line.from <= to);
    here.flatMap(({ row }) => row.querySelector<HTMLElement>(".remedies button") ?? [])[0]?.focus();
  }

  firstPipeline(): number | undefined {
    return this.shown.find(({ problem }) => OF_PIPELINES.includes(problem.code))?.from;
  }

  private row(problem: Problem): HTMLElement {
    const { from } = spanOf(this.view.state.doc, problem.range);
    const place = button(
      `${problem.severity}, line ${problem.range.start.line + 1}`,
      () => {
        this.view.dispatch({ selection: { anchor: from }, scrollIntoView: true });
        this.view.focus();
      },
      "place",
    );
    return element(
      "li",
      `problem ${problem.severity}`,
      place,
      element("div", "", explanation(problem)),
      this.remedies(problem),
    );
  }

  private remedies({ code, range, fixes }: Problem): HTMLElement {
    const { view, commands } = this;
    const { doc } = view.state;
    const remedy = (title: string, act: () => void) =>
      button(prose(title), () => {
        if (view.state.doc === doc) {
          view.dispatch({ selection: { anchor: spanOf(doc, range).from } });
          act();
        }
      });
    const fusing = [
      remedy("Fuse here", () => {
        commands.fuseHere();
      }),
      remedy("Derivation", () => {
        commands.derive();
      }),
    ];
    const fixing = fixes.map(({ title, edits }) =>
      remedy(title, () => {
        view.dispatch({ changes: changesOf(doc, edits), scrollIntoView: true });
        view.focus();
      }),
    );
    return element("div", "remedies", ...(OF_PIPELINES.includes(code) ? fusing : []), ...fixing);
  }
}

function explanation({ message, code, notes, help, related }: Problem): Html {
  const more = [
    ...related.map(({ range, label }) => `line ${range.start.line + 1}: ${label}`),
    ...notes,
    ...(help === null ? [] : [`help: ${help}`]),
  ];
  return html`<p>${prose(message)} <span class="quiet code">[${code}]</span></p>
    ${more.map((line) => html`<p class="more">${prose(line)}</p>`)}`;
}
