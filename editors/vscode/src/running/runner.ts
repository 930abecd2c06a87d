/** Run and Run File: each result beside its expression, and the whole of it in the output view. */

import * as vscode from "vscode";

import type { Notes } from "../notes";
import type { Output } from "../output";
import type { Evaluation, Failure, Target } from "../protocol";
import { rangeOf } from "../ranges";
import type { Server } from "../server";
import { noteOf, reportOf } from "./report";

/** An error with another code is one that the server shows already. */
const RUN_TIME_CODES = ["run-time-error", "limit"];

export class Runner {
  private readonly problems = vscode.languages.createDiagnosticCollection("Treeless: Run");

  constructor(
    private readonly server: Server,
    private readonly notes: Notes,
    private readonly output: Output,
    { subscriptions }: vscode.ExtensionContext,
  ) {
    subscriptions.push(
      this.problems,
      notes.onDidClear((uri) => {
        this.problems.delete(uri);
      }),
    );
  }

  async runFile(document: vscode.TextDocument): Promise<void> {
    this.notes.clear(document.uri);
    this.output.clear();
    await this.run({ uri: document.uri.toString(), version: document.version, position: null });
  }

  async runAtCursor({ document, selection }: vscode.TextEditor): Promise<void> {
    const { line, character } = selection.start;
    const position = { line, character };
    await this.run({ uri: document.uri.toString(), version: document.version, position });
  }

  async run(target: Target): Promise<void> {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(target.uri));
    // The document may change while the results come, and they speak of this text.
    const [lines, version] = [document.getText().split(/\r\n?|\n/), document.version];
    let count = 0;
    const show = (evaluation: Evaluation) => {
      count += 1;
      const { start, end } = evaluation.range;
      const own = lines.slice(start.line, end.line + 1);
      own.push(own.pop()?.slice(0, end.character) ?? "");
      const source = own.join("\n").slice(start.character);
      this.output.add(reportOf(evaluation, { uri: target.uri, source }, this.output.label));
      if (document.version === version) {
        this.notes.add(document, "run", [noteOf(evaluation)]);
        this.mark(document.uri, evaluation);
      }
    };
    const outcome = await this.server.work<Evaluation[]>(
      "Running",
      "treeless/run",
      target,
      (some) => {
        some.forEach(show);
      },
    );
    if ("stopped" in outcome) {
      this.output.add(`stopped: ${outcome.stopped}\n\n`);
    } else if (count === 0) {
      void vscode.window.showInformationMessage(
        "This file has no expression to run. Add one on a line of its own, such as 6 * 7;",
      );
    }
  }

  private mark(uri: vscode.Uri, { range, error }: Evaluation): void {
    const earlier = this.problems.get(uri) ?? [];
    const others = earlier.filter((problem) => !rangeOf(range).contains(problem.range));
    const own = error && RUN_TIME_CODES.includes(error.code) ? [problemOf(error)] : [];
    this.problems.set(uri, [...others, ...own]);
  }
}

function problemOf({ code, codeDescription, message, range, related }: Failure): vscode.Diagnostic {
  const problem = new vscode.Diagnostic(rangeOf(range), message);
  problem.source = "treeless";
  problem.code = codeDescription
    ? { value: code, target: vscode.Uri.parse(codeDescription.href) }
    : code;
  problem.relatedInformation = related.map(({ location, message }) => {
    const place = new vscode.Location(vscode.Uri.parse(location.uri), rangeOf(location.range));
    return new vscode.DiagnosticRelatedInformation(place, message);
  });
  return problem;
}
